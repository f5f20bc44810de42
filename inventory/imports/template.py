"""Files to fill in, which start from a territory's figures. Untouched, they change no result."""

import csv
import io

import numpy as np
import xlsxwriter

from inventory.diagnostics import balance_of
from inventory.engine import land
from inventory.engine.settings import Settings
from inventory.territories import Territory

from .numbers import exact

Grid = list[list[str | float]]
FORMATS = ("xlsx", "csv")


def _grid(kind: str, territory: Territory | None, settings: Settings) -> Grid:
    changes, known = np.zeros((len(land.KEYS),) * 2), [np.nan] * (len(land.KEYS) + 1)
    if territory:
        given = balance_of(territory, settings).assumptions
        changes = given.changes.by_pair()
        hedgerows_ha = np.nan if given.has_hedgerows_in_km else float(given.hedgerows_ha.sum())
        known = [*given.area_ha.sum(axis=0).tolist(), hedgerows_ha]
    labels = [land.LABELS[key] for key in land.KEYS]
    if kind == "changes":
        rows: Grid = [
            [label, *(v or "" for v in row)]
            for label, row in zip(labels, changes.tolist(), strict=True)
        ]
        return [["De \\ vers (ha/an)", *labels], *rows]
    # An area that is unknown, even for one member, stays blank.
    rows = [
        [name, area if area >= 0 else ""]
        for name, area in zip([*labels, "Haies"], known, strict=True)
    ]
    return [["Classe", "Surface (ha)"], *rows]


def build(kind: str, extension: str, territory: Territory | None, settings: Settings) -> bytes:
    grid = _grid(kind, territory, settings)
    if extension == "csv":
        text = io.StringIO()
        rows = (
            [value if isinstance(value, str) else exact(value) for value in row] for row in grid
        )
        csv.writer(text, delimiter=";").writerows(rows)
        return text.getvalue().encode("utf-8-sig")
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet("Surfaces" if kind == "areas" else "Changements")
        heading = workbook.add_format({"bold": True, "text_wrap": True, "bg_color": "#E8F1E9"})
        sheet.set_column(0, 0, 34)
        sheet.set_column(1, len(grid[0]) - 1, 17, workbook.add_format({"num_format": "#,##0.00"}))
        sheet.freeze_panes(1, 1)
        for position, row in enumerate(grid):
            sheet.write_row(position, 0, row, None if position else heading)
    return out.getvalue()
