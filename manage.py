#!/usr/bin/env python
from aldo_web.cli import main

if __name__ == "__main__":
    main()
