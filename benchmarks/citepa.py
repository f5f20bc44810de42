"""An edition with the rules of citepa-2023, on generated files of the real size.

It works in a home and an SQLite database of its own, from ALDO_SOURCE. It needs Linux and `wrk`.
"""

import os
import statistics
import tempfile
from functools import partial
from itertools import count
from pathlib import Path

from .server import Server, serving
from .timing import command, report, set_up

CODE, FORMER = "generated", "communes-2026"


def load(folder: Path) -> None:
    from . import citepa_files

    changes = citepa_files.write(folder)
    size_mb = (folder / "communes.json").stat().st_size / 1e6
    print(f"Generated: {changes:,} changes, {size_mb:.0f} MB")
    measured = command("refdata", "load", "--from", str(folder), "--name", CODE)
    print(f"Loading: {measured} (target 45 s, 1,500 MB)")


def computing() -> None:
    from inventory.comparison import ranking
    from inventory.engine.indicators import tally_of
    from inventory.engine.settings import Settings
    from refdata.catalog import catalog

    edition, shares = catalog(CODE), (n / 100 for n in count())
    everywhere = partial(tally_of, edition.units, edition.references, Settings())
    report(f"All {len(edition.units):,} communes", everywhere, 15, 500)
    report(
        "The national ranking under new assumptions",
        lambda: ranking.rank(edition, Settings(sealed_share=next(shares)), ranking.Query()),
        15,
        700,
    )


def pages(server: Server, codes: list[str]) -> None:
    """Times each EPCI's page on both editions, each first in turn, since the machine's speed drifts."""
    for visit in ("first visit", "later visit"):
        times: dict[str, list[float]] = {FORMER: [], CODE: []}
        for position, code in enumerate(codes):
            for edition in (FORMER, CODE)[:: 1 if position % 2 else -1]:
                times[edition].append(server.time_ms(f"/epci/{code}?edition={edition}"))
        former, now = map(statistics.median, times.values())
        ratio = statistics.median(b / a for a, b in zip(*times.values(), strict=True))
        print(
            f"A page, {visit}: {now:.1f} ms against {former:.1f} ms; ratio {ratio:.2f} (target 1.3)"
        )
    server.memory("After every EPCI's page (target 300 MB)")


def france(server: Server) -> None:
    for path in ("/territoire/france", "/explorer", "/api/v1/territories/france/export.xlsx"):
        for edition in ("epci-2022", FORMER, CODE):
            time_ms = server.time_ms(f"{path}?edition={edition}")
        print(f"{path}: {time_ms:.0f} ms")
    server.memory("After France's page, ranking and workbook on each edition (target 300 MB)")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # A broker's address keeps the web process from starting jobs. Nothing is ever sent to it.
        os.environ.update(
            ALDO_HOME=f"{folder}/home", DATABASE_URL="", CELERY_BROKER_URL="memory://"
        )
        set_up()
        from refdata.catalog import catalog

        load(Path(folder))
        computing()
        with serving(".", ALDO_CACHE_MB="0", WEB_CONCURRENCY="1") as server:
            pages(server, list(catalog(CODE).places))
            france(server)


if __name__ == "__main__":
    main()
