"""One colour for each land family, everywhere. From Paul Tol's colour-blind-safe schemes."""

from itertools import cycle

from inventory.engine import land

from .table import Chart, Row

NEUTRAL = "#33658A"
_FAMILIES = {
    "cropland": "#DDCC77",
    "grassland": "#999933",
    "vineyard": "#882255",
    "orchard": "#CC6677",
    "wetland": "#88CCEE",
    "artificial": "#808080",
    "forest": "#117733",
}
LAND = {
    **_FAMILIES,
    **{land_class.key: _FAMILIES[land_class.family] for land_class in land.CLASSES},
    "bare": "#D9D4C7",
    "hedgerows": "#44AA99",
    "agroforestry": "#AA4499",
    "wood_products": "#332288",
}
# For series that are not land families, such as pools.
SERIES = ("#5C4030", "#0077BB", "#EE7733", "#BBBBBB", "#332288", "#009988", "#CC3311", "#EE3377")
_LINES = {"baseline": ("#6B7770", "dash"), "low": ("#CC3311", "dot"), "high": ("#009988", "dot")}


def of_row(row: Row) -> str:
    return LAND.get(row.key, NEUTRAL)


def of_columns(chart: Chart) -> list[tuple[int, str]]:
    columns = chart.table.columns
    return [
        (c, LAND.get(columns[c].key, colour)) for c, colour in zip(chart.columns, cycle(SERIES))
    ]


def of_lines(chart: Chart) -> list[tuple[int, tuple[str, str]]]:
    """Each line's column, with its colour and dash."""
    own = ((colour, "solid") for colour in cycle(("#1D2A24", *SERIES[1:])))
    return [(c, _LINES.get(chart.table.columns[c].key) or next(own)) for c in chart.lines]
