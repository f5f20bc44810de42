"""A map's drawing as SVG for a page, and as PNG for a document."""

import io
from collections.abc import Sequence
from itertools import chain, product, repeat
from typing import Any

import numpy as np

from inventory.engine.arrays import Array
from inventory.engine.french import fold
from inventory.reports._macros import macros

from .drawing import FONT, LINES, WIDTH, Drawing

_INK = "#1D2A24"
_BORDER_STROKES = ("#FFF", 11), (_INK, 5)  # the first shows the second on a dark fill
_FONT_FILES = ("DejaVuSans.ttf", "LiberationSans-Regular.ttf", "Arial.ttf", "arial.ttf")


def _border(fill: str) -> str:
    """White on a dark fill, and dark on a light one."""
    red, green, blue = bytes.fromhex(fill[1:])
    return "#FFF" if 0.3 * red + 0.59 * green + 0.11 * blue < 128 else "#51605A"


def _path(ring: Array) -> str:
    steps = np.diff(ring, axis=0, prepend=0).astype(int).ravel().tolist()
    return f"M{steps[0]} {steps[1]}l{' '.join(map(str, steps[2:] or (0, 0)))}".replace(" -", "-")


def svg(drawing: Drawing, places: Sequence[tuple[str, str]] = ()) -> str:
    """`places` has an address and a tip for each of the first areas. An address may be empty."""
    filled = [
        ("".join(f"{_path(ring)}z" for ring in rings), colour, _border(colour), *place)
        for (rings, colour), place in zip(
            drawing.areas, chain(places, repeat(("", ""))), strict=False
        )
        if colour != LINES
    ]
    lines = "".join(_path(r) for area in drawing.areas if area.colour == LINES for r in area.rings)
    strokes = _BORDER_STROKES if lines else ()
    return str(macros("maps").svg(WIDTH, drawing, filled, lines, strokes, FONT, _INK))


def png(drawing: Drawing) -> bytes:
    from PIL import Image, ImageDraw  # only a document needs it

    zoom, out = 2, io.BytesIO()
    # With a palette, it takes a quarter of the memory.
    image = Image.new("P", (WIDTH * zoom, drawing.height * zoom), "white")
    pen, (font, accented) = ImageDraw.Draw(image), _font(FONT * zoom * 7 // 8)
    for rings, colour in drawing.areas:
        if colour == LINES:
            for (ink, width), line in product(_BORDER_STROKES, rings):
                pen.line((line * zoom).ravel().tolist(), ink, width * zoom, "curve")
            continue
        for ring, fill in zip(rings, [colour, *["white"] * len(rings)], strict=False):
            if len(ring) > 2:
                pen.polygon(points := (ring * zoom).ravel().tolist(), fill)
                pen.line([*points, *points[:2]], _border(colour), zoom)
    for x, y, text in drawing.labels:
        shown = text if accented else fold(text) if text[-1].isalpha() else text.replace("−", "-")
        halo = {"stroke_width": 5 * zoom, "stroke_fill": "white"}
        pen.text((x * zoom, y * zoom), shown.replace("₂", "2"), _INK, font, "mm", **halo)  # type: ignore[arg-type]
    image.save(out, "PNG", compress_level=3)
    return out.getvalue()


def _font(size: int) -> tuple[Any, bool]:
    """A font of the system's, and whether it has accents: the one built into Pillow has none."""
    from PIL import ImageFont

    for name in _FONT_FILES:
        try:
            return ImageFont.truetype(name, size), True
        except OSError:
            continue
    return ImageFont.load_default(size), False
