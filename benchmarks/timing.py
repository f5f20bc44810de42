import os
import statistics
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import django

if TYPE_CHECKING:
    from refdata.catalog import Catalog

EDITIONS = "epci-2022", "communes-2026"


def set_up() -> None:
    """On the national editions of ALDO_HOME, which are loaded if need be."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "aldo_web.settings"
    django.setup()
    from aldo_web.setup import prepare
    from refdata import console, services

    prepare()
    for edition in console.missing():
        console.EDITIONS[edition][0](services.fetcher())


def median_epci(edition: "Catalog") -> str:
    """By its number of communes."""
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
