"""Second step: the shape of a table, which says where its figures are and what they are of.

Each module knows one shape. It reads the description, and returns a decision or raises a question.
None changes a column.
"""

from . import _zoning, across, down, hedges, land_take
from .contents import Contents, Decision


def decide(held: Contents) -> Decision:
    _zoning.check(held)
    return land_take.decide(held) or hedges.decide(held) or across.decide(held) or down.decide(held)
