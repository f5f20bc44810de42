"""What a lever does to carbon.

A cohort is the part of a lever that is carried out in one year. A response is the yearly flow that
one unit of it gives, by age: the number of years since it was carried out.
"""

from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from inventory.engine import land_take
from inventory.engine.arrays import Array
from inventory.engine.land import FORESTS
from inventory.engine.plans.site import Site
from inventory.engine.terms import CO2_PER_C
from inventory.engine.validation import Problem


class Dated(Protocol):
    @property
    def start(self) -> int: ...
    @property
    def end(self) -> int: ...


def ramp(lever: Dated, years: Array) -> Array:
    """The share of the lever that is in place each year: it rises to 1 in equal steps."""
    return np.clip((years - lever.start + 1) / (lever.end - lever.start + 1), 0, 1)


@dataclass(frozen=True)
class Effect:
    """What one lever does. Its responses are in tCO2e by age, for one unit of `amount`."""

    responses: dict[str, Array]  # by the class, or wood_products, that each is booked to
    amount: float  # hectares, square metres, or a share
    source: str
    land: str = ""  # the class that its hectares are taken on
    # If True, the amount is reached in steps and then recurs every year, like a cut in land take.
    # If False, it is a total that is shared between the lever's years, like hectares planted.
    held: bool = False
    bounds: tuple[Array, Array] | None = None  # the published low and high responses
    substitution: Array | None = None
    # The wood products that it makes, when the diagnostic's approach leaves them out of the total.
    products_aside: Array | None = None
    spares: Array | None = None  # origin × target: the hectares of change that it avoids
    draw_tco2e: Array | None = None  # by forest class: what it does to living biomass, in its year
    caution: str = ""
    warnings: dict[str, str] = field(default_factory=dict)  # each finding, by its code
    details: dict[str, Any] = field(default_factory=dict)
    clears: str = ""  # the forest class whose hectares it clears, and which then stop growing
    advice: dict[str, str] = field(default_factory=dict)  # for some of its warnings, by code
    # For one whose hectares come from several classes: the share of each, in place of `land` and `clears`.
    taken_from: dict[str, float] = field(default_factory=dict)
    # The label, in the sensitivity analysis, of the flow that it takes a share of.
    scales_with: str = ""
    is_capped: bool = False  # whether its kind may count less of it than is asked
    refusal: Problem | None = None  # why it cannot be carried out on this territory at all

    @property
    def land_shares(self) -> dict[str, float]:
        """The share of its amount that is taken on each class."""
        return self.taken_from or ({self.land: 1} if self.land else {})

    @property
    def cleared_shares(self) -> dict[str, float]:
        """The share of its amount that clears each forest class."""
        if self.taken_from and self.draw_tco2e is not None:
            return {key: share for key, share in self.taken_from.items() if key in FORESTS}
        return {self.clears: 1} if self.clears else {}

    @property
    def is_harvest(self) -> bool:
        return self.substitution is not None

    @property
    def is_aside(self) -> bool:
        """Whether all that it stores stands beside the total."""
        return self.products_aside is not None and not self.is_harvest

    @property
    def cuts_trend(self) -> bool:
        """Whether its amount is a share of the baseline's changes, which it avoids every year."""
        return self.held and self.spares is not None

    @property
    def booked_to(self) -> str:
        """The class, or wood_products, that takes its main effect."""
        return next(iter(self.responses))

    def cohorts(self, lever: Dated, years: Array) -> Array:
        span = lever.end - lever.start + 1
        if self.held:
            return np.asarray(self.amount * ramp(lever, years))
        return np.asarray(self.amount * ((lever.start <= years) & (years <= lever.end)) / span)


def steady(
    key: str, gain_tc_per_ha: Array | float, site: Site, area_ha: float, source: str, **more: Any
) -> Effect:
    """The effect of a gain spread evenly over 20 years. It may differ by variant of the stocks."""
    response = np.multiply.outer(gain_tc_per_ha, site.gradual) * CO2_PER_C
    details = {"tco2e_per_ha_per_year": float(response.flat[0])}
    return Effect({key: response}, area_ha, source, key, details=details, **more)


def avoidance(key: str, spares: Array, site: Site, amount: float, **more: Any) -> Effect:
    """The effect of avoiding changes of land use: it cancels what the baseline books for them.

    `spares` has the hectares that one unit of `amount` avoids, by origin × target.
    """
    taken_back = np.divide(
        spares, site.trend_ha, out=np.zeros_like(spares), where=site.trend_ha > 0
    )
    saved = -(site.trend_tco2e * taken_back).sum(axis=(1, 2))
    is_artefact = saved[0] < 0 and spares[land_take.PAIRS].any()
    artefact = f"épargner ces sols semble émettre du carbone. {land_take.ARTEFACT_CAUSE}"
    return Effect(
        {key: np.outer(saved, site.at_once)},
        amount,
        "Émissions par hectare converti, d’après le diagnostic (N₂O compris)",
        spares=spares,
        warnings={"artificialisation_gains": artefact} if is_artefact else {},
        advice={"artificialisation_gains": land_take.artefact_advice(site.given.references.rules)},
        **more,
    )
