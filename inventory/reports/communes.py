"""A territory's results, commune by commune."""

from collections.abc import Iterable, Iterator

from inventory.engine.french import fold
from inventory.engine.result import Commune, Totals, by_name

from .ledger import Ledger
from .table import Cell, Column, Row, Table

ESTIMATED = (
    "Estimations : les surfaces d’un EPCI, publiées ou locales, sont réparties entre ses "
    "communes. Chaque ligne est un ordre de grandeur, qui ne sert pas à classer les communes."
)
_NO_DATA = (
    "Une commune sans chiffres n’a pas de données à elle : ses terres sont comptées avec celles de la "
    "commune dont elle s’est séparée, ou bien manquent."
)
_CARBON = "stock_tc", "sequestration_tco2e_per_year"
CSV_HEADER = (
    "insee",
    "name",
    "population",
    "area_ha",
    "stock_tc",
    "sequestration_tco2e_per_year",
    "estimated",
)


def _figure(commune: Commune, key: str) -> float | None:
    return None if _is_unknown(commune, key) else float(by_name(commune, key))


def _is_unknown(commune: Commune, key: str) -> bool:
    return key in _CARBON and commune.get("has_no_data", False)


def table(communes: Iterable[Commune], totals: Totals | None = None) -> Table:
    keys = ("population", "area_ha", "stock_tc", "sequestration_tco2e_per_year")
    ordered = sorted(communes, key=lambda commune: fold(commune["name"]))
    rows = [
        Row(c["name"], [Cell(c["insee"]), *(Cell(_figure(c, key)) for key in keys)], c["code"])
        for c in ordered
    ]
    if totals:
        rows.append(
            Row("Total", [Cell(), *(Cell(by_name(totals, key)) for key in keys)], total=True)
        )
    columns = (
        Column("Code Insee", decimals=None),
        Column("Population", "hab."),
        Column("Superficie", "ha"),
        Column("Stock", "tC"),
        Column("Séquestration", "tCO₂e/an"),
    )
    note = ESTIMATED if any(commune["estimated"] for commune in ordered) else ""
    if any(commune.get("has_no_data") for commune in ordered):
        note = _NO_DATA
    return Table("communes", "Résultats par commune", "Commune", columns, rows, note=note)


def of_result(ledger: Ledger) -> Table | None:
    rows = ledger.result["communes"]
    return table(rows, ledger.result["totals"]) if len(rows) > 1 else None


def csv_rows(communes: Iterable[Commune]) -> Iterator[list[float | str]]:
    yield list(CSV_HEADER)
    for commune in communes:
        known = (
            "" if _is_unknown(commune, key) else by_name(commune, key) for key in CSV_HEADER[:-1]
        )
        yield [*known, int(commune["estimated"])]
