import os
import statistics
import time
from collections.abc import Callable

import django


def set_up() -> None:
    """On the national edition of ALDO_HOME, which is loaded if need be."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "aldo_web.settings"
    django.setup()
    from aldo_web.setup import prepare
    from refdata import services

    prepare()
    services.load_national(services.fetcher())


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
