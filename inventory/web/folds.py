"""The details of a diagnostic, which a page computes and sends only when they are asked for."""

from typing import NamedTuple

from inventory.reports import summary
from inventory.reports.report import Report
from inventory.reports.table import Chart, Table

ASKED, EVERYTHING = "section", "tout"


class Fold(NamedTuple):
    title: str
    tables: tuple[str, ...] = ()  # each comes under its chart, if it has one


FOLDS = {
    "saisies": Fold("Vos données, et ce qu’elles changent", ("differences", "entered")),
    "tableaux": Fold(
        "Tableaux détaillés et indicateurs à déposer", ("detailed", "harvest", "indicators")
    ),
    "stocks": Fold(
        ("Le détail des stocks : par classe, par réservoir et par hectare"),
        ("stocks", "pools", "references"),
    ),
    "flux": Fold(
        ("Le détail des flux : forêts, changements d’occupation et pratiques"),
        ("flows", "forests", "conversions", "practices"),
    ),
    "potentiel": Fold("Le potentiel de séquestration et de biomasse", ("potential", "biomass")),
    "communes": Fold("Les communes, une à une", ("communes",)),
    "sensibilite": Fold("Ce qui peut faire bouger le résultat", ("campaigns", "sensitivity")),
    "situation": Fold("Le territoire parmi les autres"),
}
_DRAWN_ABOVE = ("flows", "stocks")


class Shown(NamedTuple):
    key: str
    title: str
    url: str
    is_open: bool
    is_filled: bool
    parts: list[tuple[Table, Chart | None]]


def is_asked(key: str, asked: str) -> bool:
    return asked in (key, EVERYTHING)


def shown(
    report: Report, asked: str, url: str, *, has_standing: bool, stored: bool
) -> dict[str, Shown]:
    """Those that this result has. `url` lacks only the key. A `stored` result has them all at hand."""
    result = report.result
    absent = {
        "saisies": not (result["default"] or result["entered"] or result.get("notes")),
        "potentiel": "sensitivity" in result and "biomass_potential" not in result,
        "communes": not summary.is_by_commune(result) or result["territory"]["commune_count"] < 2,
        "situation": not has_standing,
    }
    return {
        key: Shown(
            key,
            fold.title,
            url + key,
            is_asked(key, asked),
            filled,
            _parts(report, fold) if filled else [],
        )
        for key, fold in FOLDS.items()
        if not absent.get(key)
        for filled in [stored or is_asked(key, asked)]
    }


def _parts(report: Report, fold: Fold) -> list[tuple[Table, Chart | None]]:
    keys = [
        k for k in fold.tables if k in report.tables and (k != "practices" or report.has_practices)
    ]
    return [(report.tables[k], None if k in _DRAWN_ABOVE else report.charts.get(k)) for k in keys]
