"""The production web server beside release 2.0, with no cache, cycling through every EPCI.

It needs Linux, git, wrk, and DATABASE_URL and CELERY_BROKER_URL for a PostgreSQL and a Redis to use.
Both releases run at once on the same database, and are measured in turns. Each gets the same
requests, so that their memory can be compared. `--heavy` runs only the heavy load, on this release.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle

from .server import Server, serving
from .timing import report, set_up

RELEASE, ROUNDS = "e16fe23", 9
TODAY = "edition=communes-2026"
# With a proxy, the benchmark can speak for several visitors.
_ENVIRONMENT = {"ALDO_CACHE_MB": "0", "ALDO_PROXIES": "1"}


def in_turns(
    label: str, measure: Callable[[Server], float], former: Server, server: Server
) -> None:
    rounds = [(measure(former), measure(server)) for _ in range(ROUNDS)]
    before, after = map(statistics.median, zip(*rounds, strict=True))
    ratios = sorted(now / then for then, now in rounds)
    print(
        f"{label}: {before:.2f} then, {after:.2f} now; now ÷ then is {statistics.median(ratios):.2f}, "
        f"from {ratios[0]:.2f} to {ratios[-1]:.2f} over the rounds",
        flush=True,
    )


def against_the_release(server: Server, former: Server, codes: Sequence[str]) -> None:
    pages = [f"/epci/{code}?{TODAY}" for code in codes]
    answers = [f"/api/v1/territories/{code}/diagnostic/?{TODAY}" for code in codes]
    summaries = [f"{answer}&detail=summary" for answer in answers]
    first_ms = former.median_ms(pages), server.median_ms(pages)
    print("Page, on a territory's first visit: {:.2f} then, {:.2f} now (ms)".format(*first_ms))
    for _ in range(4):  # until each process has met most territories
        former.rate(pages)
        server.rate(pages)
    measures: dict[str, Callable[[Server], float]] = {
        "Page, one client (ms; target: no slower)": lambda s: s.median_ms(pages),
        "Pages a second, 16 clients (target: no fewer)": lambda s: s.rate(pages),
        "Whole API diagnostic (ms)": lambda s: s.median_ms(answers),
        "API summary (ms)": lambda s: s.median_ms(summaries),
        "A page's map (ms)": lambda s: s.median_ms([f"{page}&carte=flux" for page in pages]),
        "An empty answer, the floor (ms)": lambda s: s.median_ms(["/healthz"]),
    }
    for label, measure in measures.items():
        in_turns(label, measure, former, server)
    former.memory("Then, after these")
    server.memory("Now, after these")


def deposits(server: Server) -> None:
    shares = (n / 100 for n in range(100))
    for route in ("deposits/", "deposits/export.csv"):
        fetch = map(
            server.get, (f"/api/v1/{route}?{TODAY}&sealed_share={share}" for share in shares)
        )
        report(f"{route}, each time under new assumptions", partial(next, fetch), 7, 500)


def under_heavy_load(server: Server, pages: Sequence[str]) -> None:
    heavy = [
        f"{path}?{TODAY}{more}"
        for more in ("", "&method=corrected")
        for path in (
            "/territoire/france",
            "/explorer",
            "/explorer/carte.json",
            "/api/v1/rankings/export.xlsx",
            *(
                f"/api/v1/territories/france/{name}"
                for name in ("export.xlsx", "export.docx", "communes.csv", "diagnostic/")
            ),
            "/api/v1/territories/dep-62/export.docx",
        )
    ]
    for page in (*pages, *pages):  # whatever a process keeps of a territory counts too
        server.get(page)
    print(f"Alone: a page {server.median_ms(pages):.0f} ms, a save {server.save_ms():.0f} ms")
    for label, visitors in (
        ("one visitor", ["192.0.2.1"] * 16),
        ("16 visitors", [f"192.0.2.{n}" for n in range(10, 26)]),
    ):
        with ThreadPoolExecutor(len(visitors)) as pool:
            until = time.monotonic() + 45
            runs = [
                pool.submit(server.insist, cycle(heavy[n:] + heavy[:n]), v, until)
                for n, v in enumerate(visitors)
            ]
            time.sleep(5)
            page_ms, save_ms = server.median_ms(pages), server.save_ms()
        served, refused = map(sum, zip(*(run.result() for run in runs), strict=True))
        print(
            f"While 16 clients of {label} ask for France ({served} served, {refused} "
            f"refused): a page {page_ms:.0f} ms, a save {save_ms:.0f} ms"
        )
    server.memory("After all this (target: no larger than the release)")


def main() -> None:
    if not (os.environ.get("DATABASE_URL") and os.environ.get("CELERY_BROKER_URL")):
        sys.exit(__doc__)
    set_up()
    from refdata import outlines, services
    from refdata.catalog import catalog, latest

    outlines.load(services.fetcher(), lambda progress: None)
    codes = [code for code in latest().places if code in catalog().places]
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        with serving(".", **_ENVIRONMENT) as server:
            pages = [f"/epci/{code}?{TODAY}" for code in codes]
            if "--heavy" in sys.argv:
                under_heavy_load(server, pages)
                return
            with serving(folder, ALDO_HOME=f"{folder}/home", **_ENVIRONMENT) as former:
                against_the_release(server, former, codes)
                for label, measured in (("Then", former), ("Now", server)):
                    print(f"{label}:")
                    deposits(measured)
                    under_heavy_load(measured, pages)


if __name__ == "__main__":
    main()
