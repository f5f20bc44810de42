"""What the user entered, why, and what it changes."""

from collections.abc import Mapping, Sequence

from inventory.engine import land
from inventory.engine.entries import entries_by_path
from inventory.engine.result import Default, Entered, Result
from inventory.engine.settings import Settings, split_member

from . import local_data
from .ledger import Ledger
from .table import AS_TYPED, Cell, Column, Figure, Row, Table


def entered(ledger: Ledger) -> Table | None:
    decimals = AS_TYPED if ledger.words.is_for_people else 2
    columns = (
        Column(ledger.words.own_value_heading, decimals=decimals, key="value"),
        Column("Par défaut", decimals=2, key="default"),
        Column("Unité", decimals=None, key="unit"),
        Column("Source indiquée", decimals=None, key="source"),
        Column("Période", decimals=None, key="period"),
    )
    if not (rows := _entered_rows(ledger)):
        return None
    table = Table("entered", ledger.words.own_values_title, "Donnée", columns, rows)
    return table if ledger.result["periods"] else table.without_column("period")


def path_label(path: str, names: Mapping[str, str] | None = None) -> str:
    """The French label of an input, such as `areas_ha.cropland`, or of a whole setting.

    `names` are those of the members, by code.
    """
    member, plain = split_member(path)
    entry, field = entries_by_path().get(plain), Settings.model_fields.get(plain)
    label = entry.label if entry else str(field.title) if field else plain
    return " — ".join(filter(None, [(names or {}).get(member, member), label]))


def label_of(entry: Entered) -> str:
    return f"{entry['member']} — {entry['label']}" if "member" in entry else entry["label"]


def _entered_rows(ledger: Ledger) -> list[Row]:
    result = ledger.result
    notes = dict(result["notes"])
    rows = []
    for entry in result["entered"]:
        note = notes.pop(entry["input"], "")
        # A whole-territory file confirms some 150 changes of 0 that would bury the others.
        if entry["value"] or entry["default"] != 0 or note:
            if not note and ledger.words.is_for_people:  # it takes the source of its whole table
                note = local_data.source(result, entry["input"])
                notes.pop(local_data.table_of(entry["input"]), None)
            default = Cell("" if entry["default"] is None else entry["default"])
            texts = entry["unit"], note, local_data.period(result, entry["input"])
            rows.append(
                Row(
                    label_of(entry),
                    (Cell(entry["value"], entered=True), default, *map(Cell, texts)),
                )
            )
    names = {part["code"]: part["label"] for part in result["by_epci"]}
    return rows + [
        Row(
            path_label(path, names),
            (Cell(), Cell(), Cell(), Cell(note), Cell(local_data.period(result, path))),
        )
        for path, note in notes.items()
    ]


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
