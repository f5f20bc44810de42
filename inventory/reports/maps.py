"""A territory by commune: one drawing, as SVG for its page and as PNG for its chapter."""

import io
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from html import escape
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from inventory.engine.arrays import Array
from inventory.engine.french import fold, short
from inventory.engine.result import (
    Commune,
    by_name,
)
from refdata.catalog import with_communes
from refdata.communes import shapes
from refdata.editions import Declaration
from refdata.loaded import has_outlines

from . import colours

WIDTH, _MOST_HEIGHT, _MARGIN, _LEGEND_HEIGHT = 800, 700, 12, 110
_FONT, _MOST_LABELS, _INK = 29, 5, "#1D2A24"
_FONT_FILES = ("DejaVuSans.ttf", "LiberationSans-Regular.ttf", "Arial.ttf", "arial.ttf")


class Theme(NamedTuple):
    """The classes are the same for every territory, so that two maps can be compared."""

    title: str
    key: str
    unit: str
    breaks: Sequence[float]
    colours: Sequence[str]


THEMES = {
    "flux": Theme(
        "Séquestration nette par commune",
        "sequestration_tco2e_per_year",
        "tCO₂e par hectare et par an",
        (-1, 0, 0.25, 1, 2.5),
        (*colours.LOSSES[:2], *colours.GAINS[:4]),
    ),
    "stock": Theme(
        "Stock de carbone par commune",
        "stock_tc",
        "tonnes de carbone par hectare",
        (50, 60, 80, 100, 130),
        colours.STOCKS,
    ),
}


class Area(NamedTuple):
    rings: list[Array]  # of one polygon, the outer one first
    colour: str


class Label(NamedTuple):
    x: float
    y: float
    text: str


class Drawing(NamedTuple):
    height: int
    areas: list[Area]
    labels: list[Label]


def source(edition: Declaration) -> str:
    """The line under a map of that edition's results."""
    estimated = "Valeurs estimées. " if edition.cautions.why_areas_are_estimated else ""
    return f"{estimated}Contours : IGN, 2018."


def draw(communes: Sequence[Commune], theme: Theme) -> Drawing | None:
    found = list(_outlines(communes)) if communes and has_outlines() else []
    if not found:
        return None
    points = np.concatenate([rings[0] for _, rings in found])
    flat = np.array([np.cos(np.radians(points[:, 1].mean())), -1])
    low, size = (points * flat).min(axis=0), np.ptp(points * flat, axis=0)
    scale = min((WIDTH - 2 * _MARGIN) / size[0], _MOST_HEIGHT / size[1])
    shift = np.array([(WIDTH - size[0] * scale) / 2, _MARGIN]) - low * scale
    areas, largest = [], dict[str, tuple[Commune, Array]]()
    # An enclave is drawn after what surrounds it.
    for commune, rings in sorted(found, key=lambda part: -np.ptp(part[1][0], axis=0).prod()):
        snapped = [_snap(ring * flat * scale + shift) for ring in rings]
        density = by_name(commune, theme.key) / commune["area_ha"]
        areas.append(Area(snapped, theme.colours[bisect_right(theme.breaks, density)]))
        largest.setdefault(commune["code"], (commune, snapped[0]))
    bottom = round(size[1] * scale) + 2 * _MARGIN
    swatches, captions = _legend(theme, bottom)
    labels = _names(list(largest.values())) + captions
    return Drawing(bottom + _LEGEND_HEIGHT, areas + swatches, labels)


def _outlines(communes: Sequence[Commune]) -> Iterator[tuple[Commune, list[Array]]]:
    directory = with_communes().directory
    assert directory
    wanted = {
        row: c
        for c in communes
        if not c.get("has_no_data") and (row := directory.today(c["insee"])) is not None
    }
    for held in shapes.of_departments(map(directory.department, wanted)):
        for n, position in enumerate(held.positions.tolist()):
            for polygon in range(*held.communes[n : n + 2]) if position in wanted else ():
                ends = held.rings[held.polygons[polygon] : held.polygons[polygon + 1] + 1]
                yield wanted[position], [held.points[a:b] for a, b in pairwise(ends)]


def _snap(ring: Array) -> Array:
    """To whole pixels: it lightens the drawing, and neighbours still share their border."""
    points = np.rint(ring)
    return np.asarray(points[np.r_[True, np.diff(points, axis=0).any(axis=1)]])


def _names(communes: list[tuple[Commune, Array]]) -> list[Label]:
    """Labels for the most populous communes, as long as they do not run into one another."""
    placed: list[Label] = []
    for commune, ring in sorted(communes, key=lambda pair: -pair[0]["population"])[:40]:
        half = 0.29 * _FONT * len(commune["name"])
        x, y = (ring.min(axis=0) + ring.max(axis=0)) / 2
        x = min(max(x, half), WIDTH - half)
        if len(placed) < _MOST_LABELS and all(
            abs(y - o.y) > 2.5 * _FONT or abs(x - o.x) > half + 0.29 * _FONT * len(o.text) + _FONT
            for o in placed
        ):
            placed.append(Label(x, y, commune["name"]))
    return placed


def _legend(theme: Theme, top: int) -> tuple[list[Area], list[Label]]:
    edges, corners = np.linspace(110, WIDTH - 170, len(theme.colours) + 1), (14, 14, 36, 36)
    swatches = [
        Area([np.column_stack([(a, b, b, a), np.add(corners, top)])], colour)
        for (a, b), colour in zip(pairwise(edges), theme.colours, strict=True)
    ]
    ticks = [Label(x, top + 56, short(v)) for x, v in zip(edges[1:], theme.breaks, strict=False)]
    if theme.breaks[0] < 0:
        ticks += [Label(60, top + 25, "émet"), Label(WIDTH - 85, top + 25, "séquestre")]
    return swatches, [*ticks, Label(WIDTH / 2, top + 90, theme.unit)]


def _border(fill: str) -> str:
    """White on a dark fill, and dark on a light one."""
    red, green, blue = bytes.fromhex(fill[1:])
    return "#FFF" if 0.3 * red + 0.59 * green + 0.11 * blue < 128 else "#51605A"


def svg(drawing: Drawing) -> str:
    def path(ring: Array) -> str:
        steps = np.diff(ring, axis=0, prepend=0).astype(int).ravel().tolist()
        return f"M{steps[0]} {steps[1]}l{' '.join(map(str, steps[2:] or (0, 0)))}z".replace(
            " -", "-"
        )

    areas = "".join(
        f'<path fill="{c}" stroke="{_border(c)}" d="{"".join(map(path, rings))}"/>'
        for rings, c in drawing.areas
    )
    labels = "".join(
        f'<text x="{x:.0f}" y="{y + 8:.0f}">{escape(t)}</text>' for x, y, t in drawing.labels
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {drawing.height}">'
        f'<g stroke-linejoin="round" fill-rule="evenodd">{areas}</g>'
        f'<g font-family="system-ui,sans-serif" font-size="{_FONT}" text-anchor="middle" fill="{_INK}" '
        f'stroke="#FFF" stroke-width="9" stroke-linejoin="round" paint-order="stroke">{labels}</g></svg>'
    )


def png(drawing: Drawing) -> bytes:
    from PIL import Image, ImageDraw  # only a chapter needs it

    zoom, out = 2, io.BytesIO()
    # With a palette, it takes a quarter of the memory.
    image = Image.new("P", (WIDTH * zoom, drawing.height * zoom), "white")
    pen, (font, accented) = ImageDraw.Draw(image), _font(_FONT * zoom * 7 // 8)
    for rings, colour in drawing.areas:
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
    """One of the system's, and whether it has accents: the one built into Pillow has none."""
    from PIL import ImageFont

    for name in _FONT_FILES:
        try:
            return ImageFont.truetype(name, size), True
        except OSError:
            continue
    return ImageFont.load_default(size), False
