"""Programs written against release 1.0. Each returns what it saw, as plain JSON.

`recorded.json` has what release 1.0 itself gave them. To add a program, record it in a copy of that
release, never in today's code:

    git archive 8a1f3d6 | tar x -C COPY
    cp -r tests/compatibility/programs_1_0 COPY
    (cd COPY && ALDO_HOME=home python -m programs_1_0) > tests/compatibility/programs_1_0/recorded.json
"""

import json
from importlib import import_module
from inspect import getmembers, isfunction


def programs():
    """By name: the public functions of this package's modules."""
    found = {}
    for topic in ("api", "engine", "pages", "reader", "reports"):
        module = import_module(f"{__name__}.{topic}")
        for name, function in getmembers(module, isfunction):
            if function.__module__ == module.__name__ and not name.startswith("_"):
                found[f"{topic}.{name}"] = function
    return found


def run(program):
    """Numbers keep nine digits, which the order of a sum does not change."""
    text = json.dumps(program(), default=lambda array: array.tolist())
    return json.loads(text, parse_float=lambda x: float(f"{float(x):.9g}"), parse_constant=str)
