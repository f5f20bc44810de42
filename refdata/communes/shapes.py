"""Communes' outlines as plain arrays, which a page can draw with no geometry library."""

import io
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from inventory.engine.arrays import Array, Index
from refdata.editions import DEFAULT_BY_COMMUNE
from refdata.models import CommuneShapes

_STEPS_PER_DEGREE = 100_000  # as published: about a metre


class Shapes(NamedTuple):
    """Multipolygons in GeoArrow's layout: each array of offsets points into the one before it."""

    positions: Index  # where the shapes' communes are among the edition's units
    points: Array  # × (longitude, latitude)
    rings: Index
    polygons: Index
    communes: Index

    def pack(self) -> bytes:
        out = io.BytesIO()
        steps = np.diff(np.rint(self.points * _STEPS_PER_DEGREE), axis=0, prepend=0)
        np.savez_compressed(out, **self._replace(points=steps.astype("int32"))._asdict())
        return out.getvalue()

    @classmethod
    def unpack(cls, packed: bytes) -> "Shapes":
        with np.load(io.BytesIO(packed)) as archive:
            stored = cls(**archive)
        return stored._replace(points=stored.points.cumsum(axis=0) / _STEPS_PER_DEGREE)


def of_departments(departments: Iterable[str]) -> Iterator[Shapes]:
    """The outlines of today's communes in these départements; none until they are loaded."""
    for department in sorted(set(departments)):
        rows = CommuneShapes.objects.filter(
            edition__code=DEFAULT_BY_COMMUNE.code, department=department
        )
        for packed in rows.values_list("packed", flat=True):
            yield Shapes.unpack(bytes(packed))
