"""Changes that maps show and the grid's method does not follow, since the cell keeps its use."""

from . import covers
from .gaps import Uses

# How a sentence names each kind, after its hectares.
WORDS = {
    "ploughed": "de prairies mises en culture",
    "grassed": "de cultures mises en prairie",
    "retyped": "de forêts qui changent de type",
}
_CROPS, _UNTYPED_FOREST = covers.NAMES.index("crops"), covers.NAMES.index("forest")


def count(before: Uses, after: Uses) -> dict[str, int]:
    """The cells of each kind, from their covers on two maps."""
    is_typed = (before < _UNTYPED_FOREST) & (after < _UNTYPED_FOREST)
    return {
        "ploughed": int(((before == covers.GRASS) & (after == _CROPS)).sum()),
        "grassed": int(((before == _CROPS) & (after == covers.GRASS)).sum()),
        "retyped": int((is_typed & (before != after)).sum()),
    }
