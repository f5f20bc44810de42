"""Lays a map out in pixels: its coloured places, their names, and its legend."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from inventory.engine.arrays import Array
from inventory.engine.french import short
from inventory.reports import map_pieces
from inventory.reports.map_pieces import Piece

from . import classes

WIDTH, FONT = 800, 29
LINES = "none"  # the colour of an area whose rings are the borders of members, and are not filled
_MOST_HEIGHT, _MARGIN, _MOST_LABELS = 700, 12, 5
_SCALE_HEIGHT, _KEY_HEIGHT = 110, 42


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


class Drawn(NamedTuple):
    """A drawing, with what it shows."""

    drawing: Drawing
    places: list[
        tuple[str, str]
    ]  # for each of its first areas: a place's code, then its name and figure
    finding: str = ""  # a sentence with no full stop


def laid_out(
    pieces: list[Piece], look: Callable[[Piece], tuple[str, str]], legend: Drawing
) -> Drawn:
    """`look` gives a piece's colour and its figure in words. The legend goes under the map."""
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
    looks = list(zip(placed, map(look, placed), strict=True))
    areas = [Area(piece.rings, colour) for piece, (colour, _) in looks]
    if borders := map_pieces.borders(placed):
        areas.append(Area(borders, LINES))
    bottom = round(size[1] * scale) + 2 * _MARGIN
    areas += [Area([a.rings[0] + np.array([0, bottom])], a.colour) for a in legend.areas]
    ticks = [label._replace(y=label.y + bottom) for label in legend.labels]
    drawing = Drawing(bottom + legend.height, areas, _names(placed) + ticks)
    return Drawn(drawing, [(piece.code, tip) for piece, (_, tip) in looks])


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
        half, ring = 0.29 * FONT * len(piece.name), piece.rings[0]
        x, y = (ring.min(axis=0) + ring.max(axis=0)) / 2
        x = min(max(x, half), WIDTH - half)
        if len(placed) < _MOST_LABELS and all(
            abs(y - o.y) > 2.5 * FONT or abs(x - o.x) > half + 0.29 * FONT * len(o.text) + FONT
            for o in placed
        ):
            placed.append(Label(x, y, piece.name))
    return placed


def _swatch(left: float, right: float, top: float, colour: str) -> Area:
    corners = [(left, top), (right, top), (right, top + 24), (left, top + 24)]
    return Area([np.rint(corners)], colour)


def scale(ticks: Sequence[float], fills: Sequence[str], unit: str) -> Drawing:
    """The legend of classes that follow one another. `ticks` are the lowest value, the breaks and the highest."""
    edges, decimals = np.linspace(70, WIDTH - 70, len(fills) + 1), classes.decimals_of(ticks)
    swatches = [_swatch(*ends, 12, fill) for ends, fill in zip(pairwise(edges), fills, strict=True)]
    labels = [Label(x, 56, short(tick, decimals)) for x, tick in zip(edges, ticks, strict=True)]
    return Drawing(_SCALE_HEIGHT, swatches, [*labels, Label(WIDTH / 2, 90, unit)])


def key(fills: Mapping[str, str]) -> Drawing:
    """The legend of kinds, two to a line, from the colour of each by its name."""
    swatches, labels = [], []
    for position, (name, fill) in enumerate(fills.items()):
        left, top = 20 + position % 2 * 370, 12 + position // 2 * _KEY_HEIGHT
        swatches.append(_swatch(left, left + 36, top, fill))
        labels.append(Label(left + 54 + 0.27 * FONT * len(name), top + 13, name))
    return Drawing(12 + (len(fills) + 1) // 2 * _KEY_HEIGHT, swatches, labels)
