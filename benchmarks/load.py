"""The production web server beside release 3.0, with no cache, cycling through every EPCI.

It needs Linux, git, wrk, and DATABASE_URL and CELERY_BROKER_URL for a PostgreSQL and a Redis to use.
Both releases run at once on the same database, and are measured in turns. Each gets the same
requests, so that their memory can be compared. `--heavy` runs only the heavy load, on this release.
`--page COMMIT` times only the page, beside that commit's.
"""

import os
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle

from .server import Server, serving
from .timing import _checked_out, report, set_up

RELEASE, ROUNDS = "df8112a", 30
TODAY = "edition=communes-2026"
# With a proxy, the benchmark can speak for several visitors.
_ENVIRONMENT = {"ALDO_CACHE_MB": "0", "ALDO_PROXIES": "1"}


def _compare(label: str, pairs: Sequence[tuple[float, float]]) -> None:
    before, after = map(statistics.median, zip(*pairs, strict=True))
    low, middle, high = statistics.quantiles([now / then for then, now in pairs], n=4)
    print(
        f"{label}: {before:.2f} then, {after:.2f} now; now ÷ then is {middle:.3f} "
        f"(quartiles {low:.2f} and {high:.2f}, of {len(pairs)} pairs)",
        flush=True,
    )


def _in_turns(
    measures: Iterable[Callable[[Server], float]], former: Server, server: Server
) -> list[tuple[float, float]]:
    """Takes each measure on both servers, each first in turn, since the machine's speed drifts."""
    pairs = []
    for position, measure in enumerate(measures):
        order = (former, server) if position % 2 else (server, former)
        found = {measured: measure(measured) for measured in order}
        pairs.append((found[former], found[server]))
    return pairs


def _page(server: Server, former: Server, pages: Sequence[str]) -> None:
    for label, paths in (("on a territory's first visit", pages), ("one client", [*pages, *pages])):
        measures = (partial(Server.time_ms, path=path) for path in paths)
        _compare(f"Page, {label} (ms)", _in_turns(measures, former, server))


def against_the_release(server: Server, former: Server, codes: Sequence[str]) -> None:
    pages = [f"/epci/{code}?{TODAY}" for code in codes]
    answers = [f"/api/v1/territories/{code}/diagnostic/?{TODAY}" for code in codes]
    summaries = [f"{answer}&detail=summary" for answer in answers]

    def each_ms(paths: Sequence[str]) -> list[tuple[float, float]]:
        return _in_turns((partial(Server.time_ms, path=path) for path in paths), former, server)

    _page(server, former, pages)
    rates = _in_turns([partial(Server.rate, paths=pages)] * ROUNDS, former, server)
    _compare("Pages a second, 16 clients", rates)
    _compare("Whole API diagnostic (ms)", each_ms(answers))
    _compare("API summary (ms)", each_ms(summaries))
    _compare("A page's map (ms)", each_ms([f"{page}&carte=flux" for page in pages]))
    _compare("An empty answer, the floor (ms)", each_ms(["/healthz"] * 1000))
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
    server.memory("After all this")


def main() -> None:
    if not (os.environ.get("DATABASE_URL") and os.environ.get("CELERY_BROKER_URL")):
        sys.exit(__doc__)
    set_up()
    from refdata import outlines, services
    from refdata.catalog import catalog, latest

    outlines.load(services.fetcher(), lambda progress: None)
    codes = [code for code in latest().places if code in catalog().places]
    commit = sys.argv[-1] if "--page" in sys.argv else RELEASE
    with _checked_out(commit) as folder, serving(".", **_ENVIRONMENT) as server:
        pages = [f"/epci/{code}?{TODAY}" for code in codes]
        if "--heavy" in sys.argv:
            under_heavy_load(server, pages)
            return
        with serving(folder, ALDO_HOME=f"{folder}/home", **_ENVIRONMENT) as former:
            if "--page" in sys.argv:
                _page(server, former, pages)
                return
            against_the_release(server, former, codes)
            for label, measured in (("Then", former), ("Now", server)):
                print(f"{label}:")
                deposits(measured)
                under_heavy_load(measured, pages)


if __name__ == "__main__":
    main()
