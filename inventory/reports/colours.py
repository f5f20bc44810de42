"""One colour for each land family, everywhere. From Paul Tol's colour-blind-safe schemes."""

from inventory.engine import land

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
    "hedgerows": "#44AA99",
    "agroforestry": "#AA4499",
    "wood_products": "#332288",
}
# For series that are not land families, such as pools.
SERIES = ("#5C4030", "#0077BB", "#EE7733", "#BBBBBB", "#332288", "#009988", "#CC3311", "#EE3377")
