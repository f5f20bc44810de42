"""The commands' start-up beside release 3.0's, then the table of all communes. It needs git and tar."""

import io
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

from .timing import _checked_out, command, report, set_up

RELEASE, RUNS = "df8112a", 21
TARGETS = {"--help": 5, "diagnose 243500139": 1.4, "diagnose 243500139 --edition latest": 1.4}


def _seconds(folder: str, arguments: str) -> float:
    """One run of that checkout's command. A former release has a home of its own."""
    home = {} if folder == "." else {"ALDO_HOME": f"{folder}/home"}
    # An installed package has its compiled files.
    environment = os.environ | home | {"PYTHONPATH": folder, "PYTHONDONTWRITEBYTECODE": ""}
    line = [sys.executable, "manage.py", *arguments.split()]
    start = time.perf_counter()
    subprocess.run(line, cwd=folder, env=environment, capture_output=True, check=True)
    return time.perf_counter() - start


def start_up(former: str) -> None:
    for arguments, target in TARGETS.items():
        _, *pairs = [
            (_seconds(former, arguments), _seconds(".", arguments)) for _ in range(RUNS + 1)
        ]
        then_s, now_s = map(statistics.median, zip(*pairs, strict=True))
        ratio = statistics.median(then / now for then, now in pairs)
        print(
            f"aldo {arguments}: {now_s:.3f} s, against {then_s:.3f} s: "
            f"{ratio:.2f} times as fast (target {target})"
        )


def all_communes(folder: str) -> None:
    from aldo_web import library
    from inventory.comparison._national_table import build
    from inventory.engine.settings import Settings
    from inventory.reports.exports._national_table import WRITERS

    def as_csv() -> None:
        WRITERS["csv"](build("commune", None, None, Settings()), io.BytesIO())

    count = len(library.table("commune"))
    report(f"{count} communes as a DataFrame", lambda: library.table("commune"), 9, 1000)
    report("The same as CSV", as_csv, 5, 3000)
    for name in ("csv", "xlsx", "geojson"):
        out = Path(folder, f"communes.{name}")
        taken = command("table", "commune", "--out", str(out))
        print(
            f"aldo table commune, as {name}: {taken}; a file of {out.stat().st_size / 1e6:.0f} MB"
        )


def main() -> None:
    set_up()
    from refdata import outlines, services

    outlines.load(services.fetcher(), lambda progress: None)
    with _checked_out(RELEASE) as folder:
        start_up(folder)
        all_communes(folder)


if __name__ == "__main__":
    main()
