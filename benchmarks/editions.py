"""`aldo refdata load` into a new SQLite home, from ALDO_SOURCE, migrations included."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MANAGE = Path(__file__).resolve().parent.parent / "manage.py"


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        env = os.environ | {"ALDO_HOME": home, "DATABASE_URL": ""}
        start = time.perf_counter()
        command = [sys.executable, str(MANAGE), "refdata", "load"]
        subprocess.run(command, env=env, check=True, stdout=subprocess.DEVNULL)
        print(f"Loading both editions: {time.perf_counter() - start:.1f} s (target 30 s)")


if __name__ == "__main__":
    main()
