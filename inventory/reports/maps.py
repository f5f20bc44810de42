"""A territory by commune or by member: one drawing, as SVG for its page and as PNG for its chapter."""

import io
from bisect import bisect_right
from collections.abc import Sequence
from html import escape
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from inventory.diagnostics import MOST_COMMUNES_LISTED
from inventory.engine.arrays import Array
from inventory.engine.french import fold, sentences, short
from inventory.engine.result import Commune, Result
from refdata import editions
from refdata.editions import Declaration
from refdata.loaded import has_outlines

from . import colours, map_pieces, summary
from ._stored import current
from .map_pieces import Piece

WIDTH, _MOST_HEIGHT, _MARGIN, _LEGEND_HEIGHT = 800, 700, 12, 110
_FONT, _MOST_LABELS, _INK = 29, 5, "#1D2A24"
_LINES = "none"  # the colour of an area whose rings are the borders of members, and are not filled
_BORDER_STROKES = ("#FFF", 11), (_INK, 5)  # the first shows the second on a dark fill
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


_TITLES_BY_MEMBER = {"flux": "Séquestration nette par EPCI", "stock": "Stock de carbone par EPCI"}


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


def _is_by_commune(result: Result) -> bool:
    count = result["territory"]["commune_count"]
    return summary.is_by_commune(result) and count <= MOST_COMMUNES_LISTED


def captions(result: Result) -> dict[str, tuple[str, str]]:
    """The title of each of a result's maps, and the line under it. One colour alone makes no map."""
    credit, parts = source(editions.declared(result["edition"])), current(result)["by_epci"]
    if not has_outlines():
        return {}
    if _is_by_commune(result) and result["territory"]["commune_count"] > 1:
        credit = sentences("Trait épais : limites des EPCI." if parts else "", credit)
        return {name: (theme.title, credit) for name, theme in THEMES.items()}
    if not any(part["stock_tc"] and part["code"].isdigit() for part in parts):
        return {}
    if not all(part["is_whole"] for part in parts):
        credit = f"Un EPCI compté pour partie est dessiné en entier. {credit}"
    return {name: (title, credit) for name, title in _TITLES_BY_MEMBER.items()}


def of_result(result: Result, theme: Theme) -> Drawing | None:
    """Draws a result by commune or, where communes are unknown or too many, by member."""
    if _is_by_commune(result):
        return draw(current(result)["communes"], theme)
    parts = current(result)["by_epci"]
    return _drawn(list(map_pieces.of_members(parts, result["edition"], theme.key)), theme)


def draw(communes: Sequence[Commune], theme: Theme) -> Drawing | None:
    is_possible = communes and has_outlines()
    return _drawn(list(map_pieces.of_communes(communes, theme.key)), theme) if is_possible else None


def _drawn(pieces: list[Piece], theme: Theme) -> Drawing | None:
    if not pieces:
        return None
    points = np.concatenate([piece.rings[0] for piece in pieces])
    flat = np.array([np.cos(np.radians(points[:, 1].mean())), -1])
    low, size = (points * flat).min(axis=0), np.ptp(points * flat, axis=0)
    scale = min((WIDTH - 2 * _MARGIN) / size[0], _MOST_HEIGHT / size[1])
    shift = np.array([(WIDTH - size[0] * scale) / 2, _MARGIN]) - low * scale
    # An enclave is drawn after what surrounds it.
    placed = [
        piece._replace(rings=[_snap(ring * flat * scale + shift) for ring in piece.rings])
        for piece in sorted(pieces, key=lambda piece: -np.ptp(piece.rings[0], axis=0).prod())
    ]
    areas = [Area(p.rings, theme.colours[bisect_right(theme.breaks, p.per_ha)]) for p in placed]
    if borders := map_pieces.borders(placed):
        areas.append(Area(borders, _LINES))
    bottom = round(size[1] * scale) + 2 * _MARGIN
    swatches, ticks = _legend(theme, bottom)
    return Drawing(bottom + _LEGEND_HEIGHT, areas + swatches, _names(placed) + ticks)


def _snap(ring: Array) -> Array:
    """Rounds a ring to whole pixels: it lightens the drawing, and neighbours still share their border."""
    points = np.rint(ring)
    return np.asarray(points[np.r_[True, np.diff(points, axis=0).any(axis=1)]])


def _names(pieces: list[Piece]) -> list[Label]:
    """Labels for the most populous places, or each member's, as long as they do not run into one another.

    A place's largest piece must come before its others.
    """
    largest = {piece.code: piece for piece in reversed(pieces)}.values()
    by_size = sorted(largest, key=lambda piece: -piece.population)
    seats = {piece.member: piece.code for piece in reversed(by_size)}
    placed: list[Label] = []
    if len(seats) > 1:
        by_size = [piece for piece in by_size if piece.code == seats[piece.member]]
    for piece in by_size[:40]:
        half, ring = 0.29 * _FONT * len(piece.name), piece.rings[0]
        x, y = (ring.min(axis=0) + ring.max(axis=0)) / 2
        x = min(max(x, half), WIDTH - half)
        if len(placed) < _MOST_LABELS and all(
            abs(y - o.y) > 2.5 * _FONT or abs(x - o.x) > half + 0.29 * _FONT * len(o.text) + _FONT
            for o in placed
        ):
            placed.append(Label(x, y, piece.name))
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
        return f"M{steps[0]} {steps[1]}l{' '.join(map(str, steps[2:] or (0, 0)))}".replace(
            " -", "-"
        )

    def area(rings: list[Array], colour: str) -> str:
        if colour != _LINES:
            closed = "".join(f"{path(ring)}z" for ring in rings)
            return f'<path fill="{colour}" stroke="{_border(colour)}" d="{closed}"/>'
        lines = "".join(map(path, rings))
        return "".join(
            f'<path fill="none" stroke="{ink}" stroke-width="{width}" stroke-linecap="round" d="{lines}"/>'
            for ink, width in _BORDER_STROKES
        )

    areas = "".join(area(*one) for one in drawing.areas)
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
        if colour == _LINES:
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
