"""The national ranking and the exports, with no cache."""

from itertools import count

from .timing import report, set_up


def main() -> None:
    set_up()
    from inventory.comparison.ranking import Query, rank
    from inventory.diagnostics import diagnose
    from inventory.engine.settings import Settings
    from inventory.reports.exports import export
    from inventory.territories import select
    from refdata.catalog import catalog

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


if __name__ == "__main__":
    main()
