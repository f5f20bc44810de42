"""A map as the sandbox describes it: a table of hectares, and what was left out to make it."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class Description:
    # The `name` of each column, and its `side`: 1 for the later of two maps.
    fields: list[dict[str, Any]]
    rows: list[list[Any]]  # a value for each field, then the hectares, or the kilometres of lines
    is_lines: bool = False
    pixel_m: float | None = None
    polygons: int = 0
    repaired: int = 0
    tiles: int = 1
    territory_ha: float | None = None
    # For each map: the name of its layer or band, and the year in that name.
    titles: list[str] = field(default_factory=list)
    years: list[int | None] = field(default_factory=list)
    unread_fields: list[str] = field(default_factory=list)
    # Each is a side, the values of two sets of its polygons, and the hectares that they share.
    overlaps: list[list[Any]] = field(default_factory=list)
    # By reason: a `size` in the rows' unit, None if unknown; a `count` of things; and `what` they are.
    left_out: dict[str, dict[str, Any]] = field(default_factory=dict)
    # Whether the map's fields held its land take: the rows then hold their texts, and no measure.
    has_figures: bool = False

    def leave(self, reason: str, size: float | None, count: int = 0, what: str = "") -> None:
        if count or (size or 0) > 1e-6:
            former = self.left_out.get(reason, {"size": 0, "count": 0})
            total = None if size is None or former["size"] is None else former["size"] + size
            self.left_out[reason] = {"size": total, "count": former["count"] + count, "what": what}
