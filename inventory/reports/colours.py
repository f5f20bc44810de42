"""Each colour means one thing, everywhere. The land families' are from Paul Tol's safe schemes."""

from itertools import cycle

from inventory.engine import land

from .table import GATHERED, Chart, Row

NEUTRAL = "#4A6580"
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
_POOLS = {"soil": "#5C4030", "biomass": "#7FBF4D", "litter": "#E8A33D", "dead_wood": "#C4A98B"}
_FOREST_FLOWS = {
    "growth": "#A6D96A",
    "mortality": "#3D3D3D",
    "harvest": "#B8641E",
    "net": _FAMILIES["forest"],
}
_KEYED = LAND | _POOLS | _FOREST_FLOWS | {"baseline": "#C5CEC8", "done": "#0077BB"}
_KEYED[GATHERED] = NEUTRAL
# How much white, or black if negative, each further series of one colour is mixed with.
_SHADES = 0, -0.35, 0.55, -0.65, -0.18
# For series with no meaning of their own.
SERIES = ("#0077BB", "#EE7733", "#EE3377", "#33BBEE", "#9977DD", "#CC3311", "#004466", "#FFAABB")
_LINES = {
    "baseline": ("#6B7770", "dash"),
    "planned": ("#1D2A24", "dash"),
    "low": ("#6B7770", "dot"),
    "high": ("#1D2A24", "dot"),
    "emissions": ("#B8641E", "solid"),
    "stress": ("#A3210F", "dot"),
}
# On maps. ColorBrewer's BrBG and PuBu, which the colour-blind can read.
GAINS = ("#F0F5F0", "#C7EAE5", "#5AB4AC", "#01665E", "#003C30")
LOSSES = ("#8C510A", "#D8B365", "#F6E8C3")
STOCKS = ("#ECE7F2", "#D0D1E6", "#A6BDDB", "#74A9CF", "#2B8CBE", "#045A8D")


def of_row(row: Row) -> str:
    return _KEYED.get(row.key, NEUTRAL)


def of_columns(chart: Chart) -> list[tuple[int, str]]:
    """Each column's colour. Those that would have the same, as actions on one land do, take shades of it."""
    spare = cycle(SERIES)
    plain = [_KEYED.get(chart.table.columns[c].key) or next(spare) for c in chart.columns]
    return [
        (column, _shade(colour, plain[:n].count(colour)))
        for n, (column, colour) in enumerate(zip(chart.columns, plain, strict=True))
    ]


def _shade(colour: str, rank: int) -> str:
    mix = _SHADES[rank % len(_SHADES)]
    towards = 255 if mix > 0 else 0
    parts = (round(own + abs(mix) * (towards - own)) for own in bytes.fromhex(colour[1:]))
    return f"#{bytes(parts).hex().upper()}"


def of_lines(chart: Chart) -> list[tuple[int, tuple[str, str]]]:
    """Each line's column, with its colour and dash."""
    own = ((colour, "solid") for colour in cycle(("#1D2A24", *SERIES)))
    return [(c, _LINES.get(chart.table.columns[c].key) or next(own)) for c in chart.lines]
