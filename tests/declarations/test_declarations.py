"""A source or a lever is one declaration. The models are built once, so this needs its own process."""

import os
import subprocess
import sys

from tests.processes import ROOT


def test_made_up_sources_and_a_made_up_lever_reach_the_whole_product():
    env = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-p",
        "tests.declarations.made_up",
        "tests/declarations/checks.py",
    ]
    done = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)
    assert done.returncode == 0 and "8 passed" in done.stdout, done.stdout + done.stderr
