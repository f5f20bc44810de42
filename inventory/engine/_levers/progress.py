"""The three ways in which a lever's progress is entered, and judged against the plan."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from inventory.engine.arrays import Array
from inventory.engine.assumptions import Assumptions
from inventory.engine.plans.site import Site


@dataclass(frozen=True)
class Rule:
    unit: str
    hint: str  # what is to be entered

    def fault(self, value: float) -> str:
        return "Cette quantité ne peut pas être négative." if value < 0 else ""

    def is_in_tonnes(self, given: Assumptions) -> bool:
        """Whether entries can be turned into tonnes on this territory."""
        return True

    def cohorts(self, entries: Array, site: Site) -> Array:
        """Turns yearly entries into the unit of the lever's effect."""
        raise NotImplementedError

    def entries(self, cohorts: Array, site: Site) -> Array:
        """What would be entered if these cohorts were carried out."""
        raise NotImplementedError


@dataclass(frozen=True)
class Additions(Rule):
    """Each entry is what a year added, such as hectares planted."""

    scale: float = 1  # how much of the effect's amount one unit is
    is_a_cost: bool = False  # whether doing less than was planned is better

    @classmethod
    def of(cls, unit: str, in_words: str) -> "Additions":
        return cls(
            unit, f"{in_words} nouveaux dans l’année, en plus de ceux des années précédentes"
        )

    def cohorts(self, entries: Array, site: Site) -> Array:
        return entries * self.scale

    def entries(self, cohorts: Array, site: Site) -> Array:
        return cohorts / self.scale


@dataclass(frozen=True)
class Ceiling(Rule):
    """Each entry is what the whole territory lost in a year, which the plan's cuts must keep down.

    All the levers of the kind share one line of entries, on the first of them.
    """

    usual_loss: Callable[[Site], float]  # each year, in the baseline
    is_comparable: Callable[[Assumptions], bool]  # whether real losses can be set against that
    title: str  # of that line
    lost: str  # such as "hectares artificialisés"
    name: str  # such as "Plafond d’artificialisation"
    verb: str  # after "Ne pas"

    def is_in_tonnes(self, given: Assumptions) -> bool:
        return self.is_comparable(given)

    def cohorts(self, entries: Array, site: Site) -> Array:
        return 1 - entries / self.usual_loss(site)

    def entries(self, cohorts: Array, site: Site) -> Array:
        return self.usual_loss(site) * np.maximum(1 - cohorts, 0)


@dataclass(frozen=True)
class Level(Rule):
    """Each entry is the gap from the baseline in per cent, so only the latest counts."""

    subject: str  # a feminine noun, such as "récolte"
    least: int
    most: int

    def fault(self, value: float) -> str:
        if self.least <= value <= self.most:
            return ""
        return f"L’écart de {self.subject} est un pourcentage, de −{-self.least} à {self.most}."

    def cohorts(self, entries: Array, site: Site) -> Array:
        return entries / 100

    def entries(self, cohorts: Array, site: Site) -> Array:
        return 100 * cohorts


HECTARES = Additions.of("ha", "hectares")
