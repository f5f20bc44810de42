"""French words for the keys of reference values, such as `2_1/cropland`."""

from inventory.engine import land, terms

_WORDS = {
    **land.SOIL_GROUPS,
    **land.LABELS,
    **terms.POOLS,
    **terms.HARVESTS,
    **terms.REGIONS,
    **terms.GRECOS,
    **{key: practice.label for key, practice in terms.PRACTICES.items()},
    land.BUILT: "Sols bâtis",
    land.UNCLASSIFIED: "Roches, sables et glaces",
    "total": "Total",
}


def key_label(key: str) -> str:
    return " / ".join(_WORDS.get(part, part) for part in key.split("/"))
