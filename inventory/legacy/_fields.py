"""The fields of the two forms, as the tuples that they were before both had one kind."""

from collections import namedtuple

StudyField = namedtuple(
    "StudyField", "name label value error unit default options note", defaults=("", "", (), None)
)
PlanField = namedtuple("PlanField", "name label value error unit hint options checkbox")
