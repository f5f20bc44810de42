"""The picture that explains a stock and its flows: a wood on its soil, an arrow in, and an arrow out."""

import io
from functools import cache

from PIL import Image, ImageDraw

from inventory.reports import colours

_WIDTH, _HEIGHT, _GROUND = 2000, 960, 660
RATIO = _WIDTH / _HEIGHT
# The left, top and width of each label as shares of the picture's, then its name and its meaning.
LABELS = (
    ((0.02, 0.04, 0.34), "Séquestration", "le CO₂ capté chaque année"),
    ((0.64, 0.04, 0.34), "Émission", "le CO₂ relâché chaque année"),
    ((0.1, 0.78, 0.8), "Stock", "le carbone déjà là, dans les sols, les arbres et le bois"),
)
_TREES = (760, 130), (1000, 170), (1240, 130)  # the middle of each, and the radius of its crown
_SKY, _SOIL, _TRUNK = "#EAF4FA", "#DCC7A8", "#5C4030"


@cache
def png() -> bytes:
    image = Image.new("RGB", (_WIDTH, _HEIGHT), _SKY)
    pen = ImageDraw.Draw(image)
    pen.rectangle((0, _GROUND, _WIDTH, _HEIGHT), _SOIL)
    pen.rectangle((0, _GROUND - 16, _WIDTH, _GROUND + 8), colours.LAND["grassland"])
    for x, radius in _TREES:
        y = _GROUND - 1.7 * radius
        pen.rectangle((x - radius / 7, y, x + radius / 7, _GROUND), _TRUNK)
        pen.ellipse((x - radius, y - radius, x + radius, y + radius), colours.LAND["forest"])
    _arrow(pen, 380, 230, 610, colours.GAINS[3])
    _arrow(pen, 1620, 610, 230, colours.LOSSES[0])
    out = io.BytesIO()
    image.save(out, "PNG")
    return out.getvalue()


def _arrow(pen: ImageDraw.ImageDraw, x: int, tail: int, tip: int, colour: str) -> None:
    """An upright arrow, from the height of its tail to that of its tip."""
    neck = tip + (tail - tip) * 0.35
    side = [(50, tail), (50, neck), (115, neck)]
    left, right = [(x - gap, y) for gap, y in side], [(x + gap, y) for gap, y in reversed(side)]
    pen.polygon([*left, (x, tip), *right], colour)
