import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import django
import psutil

if TYPE_CHECKING:
    from refdata.catalog import Catalog

EDITIONS = "epci-2022", "communes-2026"


def set_up() -> None:
    """Starts Django on ALDO_HOME, and loads the national editions that it lacks."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "aldo_web.settings"
    django.setup()
    from aldo_web.setup import prepare
    from refdata import console, editions, services

    prepare()
    for edition in console.missing():
        services.load(editions.declared(edition), services.fetcher())


@contextmanager
def _checked_out(commit: str) -> Iterator[str]:
    """A temporary folder that holds that commit's files."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield folder


def median_epci(edition: "Catalog") -> str:
    """The code of the EPCI that has the median number of communes."""
    ordered = sorted(edition.places.values(), key=lambda place: (place.commune_count, place.code))
    return ordered[len(ordered) // 2].code


def report(
    label: str, work: Callable[[], object], runs: int, target_ms: float | None = None
) -> None:
    work()
    times_ms = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times_ms.append(1000 * (time.perf_counter() - start))
    target = f" (target {target_ms:g} ms)" if target_ms else ""
    print(f"{label}: median {statistics.median(times_ms):.2f} ms of {runs} runs{target}")


def command(*arguments: str) -> str:
    """The time that an `aldo` command takes, and the most memory that it and its children hold."""
    start, peak_bytes = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "manage.py", *arguments], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):  # one of them has just ended
            family = [process, *process.children(recursive=True)]
            peak_bytes = max(peak_bytes, sum(member.memory_info().rss for member in family))
        time.sleep(0.1)
    assert process.returncode == 0
    return f"{time.perf_counter() - start:.1f} s, {peak_bytes / 1e6:.0f} MB"
