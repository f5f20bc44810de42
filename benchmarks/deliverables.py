"""The national ranking and the exports, with no cache.

`--every` also writes the chapter and the slides of every EPCI, with their maps, and stops at any error.
"""

import sys
from itertools import count

from .timing import report, set_up


def main() -> None:
    set_up()
    from inventory.comparison.ranking import Query, rank
    from inventory.diagnostics import diagnose
    from inventory.engine.settings import Settings
    from inventory.reports.exports import export
    from inventory.territories import select
    from refdata import outlines, services
    from refdata.catalog import catalog

    outlines.load(services.fetcher(), lambda progress: None)
    edition, runs = catalog("communes-2026"), count()
    codes = list(edition.places)[::40]

    def ranking() -> object:
        changed = {"forest_campaign": "2020-2024", "sealed_share": next(runs) / 1000}
        return rank(edition, Settings.parse(changed), Query())

    def file(name: str) -> bytes:
        return export(diagnose(select(edition, [codes[next(runs) % len(codes)]]), Settings()), name)

    report("National ranking under new assumptions", ranking, 30, 400)
    report("Workbook", lambda: file("xlsx"), 30, 300)
    report("Word chapter", lambda: file("docx"), 30, 3000)
    report("Slides", lambda: file("pptx"), 30, 1000)
    if "--every" in sys.argv:
        for code in edition.places:
            result = diagnose(select(edition, [code]), Settings())
            for name in ("docx", "pptx"):
                export(result, name)
        print(f"A chapter and slides for each of {len(edition.places)} EPCIs")


if __name__ == "__main__":
    main()
