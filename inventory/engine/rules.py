"""The part of an edition's declaration that the engine reads. The rest is in `refdata.editions`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from . import areas
from .arrays import Array
from .campaigns import CAMPAIGNS
from .changes import Changes, CoverChanges
from .methods import METHODS, Method


class Provenance(NamedTuple):
    label: str
    unit: str
    source: str
    period: str


_METHOD_SOURCES = {
    "method_aldo": Provenance("Conversions", "", "Règles de l’outil ALDO de l’ADEME", "2022"),
    "method_corrected": Provenance("Conversions", "", "Différence des stocks de référence", ""),
    "n2o_aldo": Provenance("N₂O", "", "GIEC, tel qu’appliqué par l’outil ALDO (PRG 298)", "2006"),
    "n2o_corrected": Provenance("N₂O", "", "GIEC (PRG 273)", "2006"),
}


@dataclass(frozen=True)
class Cautions:
    """What readers must know of an edition's data, in French. What is empty does not apply to it."""

    land_take: str = ""  # what its land-use changes miss
    hedgerows: str = ""
    why_areas_are_estimated: str = ""  # a clause, after "Les surfaces sont estimées : "
    error_on_one_commune: str = ""
    ademe_site: str = ""  # how it differs from the data of ADEME's site today
    # For a campaign that it does not offer: the end of "L’inventaire forestier de … n’existe pas".
    absent_campaign: str = "dans cette édition des données"
    limits: tuple[str, ...] = ()  # for the method page
    comparison_with_ademe: str = ""  # what was compared with ADEME's site, and what was not
    whole_country: str = ""  # for France's own page
    new_wetlands: str = ""  # what the land that turns to wetland really is


@dataclass(frozen=True, eq=False)
class Rules:
    """How an edition computes. The defaults are the rules of ADEME's tool of November 2022."""

    campaigns: tuple[str, ...] = ("2012-2016", "2016-2020", "2020-2024")  # oldest first
    default_campaign: str = "2012-2016"
    default_wood_approach: str = "consumption"
    methods: Mapping[str, Method] = field(default_factory=lambda: METHODS)
    # For each method: where its rules ("method_<name>") and its N2O ("n2o_<name>") come from.
    method_sources: Mapping[str, Provenance] = field(default_factory=lambda: _METHOD_SOURCES)
    # From published land cover, the poplars' inventory area and the sealed share, to the 14 classes.
    class_areas: Callable[[Array, Array, float], Array] = areas.default_areas_ha
    # From published changes, the sealed share and the method, to changes between the 14 classes.
    class_changes: Callable[[CoverChanges, float, Method], Changes] = areas.class_changes
    # Whether land cover should add up to a unit's area, so that a gap deserves a warning.
    cover_fills_area: bool = True
    cautions: Cautions = Cautions()

    @property
    def default_choices(self) -> dict[str, str]:
        return {
            "forest_campaign": self.default_campaign,
            "wood_approach": self.default_wood_approach,
        }

    @property
    def derives_classes(self) -> bool:
        """Whether published land cover lacks some classes, which the sealed share and the poplars'
        inventory then give. If not, the sealed share only splits what users enter.
        """
        return self.class_areas is not areas.areas_as_published

    @property
    def latest_campaign(self) -> str:
        return self.campaigns[-1]

    @property
    def regional_campaigns(self) -> list[str]:
        """The edition's campaigns whose references are published by forest region."""
        return [period for period in self.campaigns if not CAMPAIGNS[period].is_by_unit]

    @property
    def fallback_campaign(self) -> str:
        """The campaign that stands in where one that is published by unit has no figure."""
        return self.regional_campaigns[0]

    def campaign_in_force(self, chosen: str, *, has_own_figures: bool) -> str:
        """The chosen campaign, unless it is by unit and a chosen GRECO or a description leaves no such figures."""
        if CAMPAIGNS[chosen].is_by_unit and not has_own_figures:
            return self.fallback_campaign
        return chosen
