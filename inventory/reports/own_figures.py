"""What the user entered, why, and what it changes."""

from collections.abc import Sequence

from inventory.engine import land
from inventory.engine.entries import entries_by_path
from inventory.engine.result import (
    Default,
    Result,
)
from inventory.engine.settings import Settings

from .ledger import Ledger
from .table import Cell, Column, Figure, Row, Table


def entered(ledger: Ledger) -> Table | None:
    columns = (
        Column(ledger.words.own_value_heading, decimals=2),
        Column("Par défaut", decimals=2),
        Column("Unité", decimals=None),
        Column("Source indiquée", decimals=None),
    )
    rows = _entered_rows(ledger.result)
    return (
        Table("entered", ledger.words.own_values_title, "Donnée", columns, rows) if rows else None
    )


def path_label(path: str) -> str:
    """The French label of an input, such as `areas_ha.cropland`, or of a whole setting."""
    entry, field = entries_by_path().get(path), Settings.model_fields.get(path)
    return entry.label if entry else str(field.title) if field else path


def _entered_rows(result: Result) -> list[Row]:
    notes = dict(result.get("notes", {}))
    rows = []
    for entry in result["entered"]:
        note = notes.pop(entry["input"], "")
        # A whole-territory file confirms some 150 changes of 0 that would bury the others.
        if entry["value"] or entry["default"] != 0 or note:
            default = Cell("" if entry["default"] is None else entry["default"])
            cells = Cell(entry["value"], entered=True), default, Cell(entry["unit"]), Cell(note)
            rows.append(Row(entry["label"], cells))
    return rows + [Row(path_label(p), (Cell(), Cell(), Cell(), Cell(n))) for p, n in notes.items()]


def _headline_figures(result: Result | Default) -> dict[Figure, tuple[str, float | None]]:
    """The deposit rows and the totals of a result, or of its `default` block."""
    totals, deposit = result["totals"], result["deposit_tco2e_per_year"]
    return {
        **{
            Figure("flow", k): (f"{label} (tCO₂e/an)", deposit[k])
            for k, label in land.DEPOSIT_LABELS.items()
        },
        Figure("flow"): ("Séquestration totale (tCO₂e/an)", totals["sequestration_tco2e_per_year"]),
        Figure("stock"): ("Stock total (tC)", totals["stock_tc"]),
    }


def _gap(after: float | str | None, before: float | None) -> Cell:
    return Cell(after - before if isinstance(after, float) and before is not None else None)


def side_by_side(before: Result, after: Result, names: Sequence[str]) -> Table:
    earlier = _headline_figures(before)
    rows = [
        Row(
            label,
            (Cell(earlier[f][1]), Cell(value), _gap(value, earlier[f][1])),
            total=f.scope == "all",
        )
        for f, (label, value) in _headline_figures(after).items()
    ]
    sizes = [
        (float(r["territory"]["commune_count"]), r["totals"]["area_ha"], r["totals"]["population"])
        for r in (before, after)
    ]
    if sizes[0] != sizes[1]:
        rows += [
            Row(label, (Cell(old), Cell(new), _gap(new, old)))
            for label, old, new in zip(
                ("Communes", "Superficie (ha)", "Population"), *sizes, strict=True
            )
        ]
    return Table(
        "results", "Résultats", "Poste", [*map(Column, names), Column("Écart", signed=True)], rows
    )


def against_default(ledger: Ledger) -> Table | None:
    if not ledger.result["default"]:
        return None
    rows = []
    for figure, (label, usual) in _headline_figures(ledger.result["default"]).items():
        own = ledger.cell(figure)
        difference = _gap(own.value, usual)._replace(figure=figure, minus=usual)
        rows.append(Row(label, (own, Cell(usual), difference), total=figure.scope == "all"))
    return Table(
        "differences",
        "Écart avec les données par défaut",
        "Poste",
        (
            Column(ledger.words.with_own_data_heading),
            Column("Par défaut"),
            Column("Écart", signed=True),
        ),
        rows,
        note="À méthode, inventaire, approche bois et part imperméabilisée identiques.",
    )
