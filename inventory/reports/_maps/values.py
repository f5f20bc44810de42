"""The figure that a map gives each commune, or each member where communes are unknown or too many."""

from typing import NamedTuple

import numpy as np

from inventory.diagnostics import ByCommune, lists_communes
from inventory.engine import _places, land, parts
from inventory.engine.arrays import Array, summed_by
from inventory.engine.result import Json
from inventory.engine.settings import CHOICES, Settings
from inventory.plumbing.fairness import room_for
from inventory.territories import Territory

# The keys that a place has for the maps that need them, beside those of a commune or a part.
POTENTIAL, MAIN_COVER_HA, MAIN_COVER = "potential_tco2e_per_year", "main_cover_ha", "main_cover"
_BY_FAMILY = np.array(
    [[each.family == family for family in land.FAMILIES] for each in land.CLASSES]
)


class Mapped(NamedTuple):
    """A territory, under the settings that its maps take."""

    territory: Territory
    settings: Settings
    first_year: int  # of its scenarios

    @classmethod
    def of(cls, territory: Territory, settings: Json, first_year: int) -> "Mapped":
        """Keeps the choices and each member's figures. One that was entered for the whole has no place."""
        placed = {key: value for key, value in settings.items() if key in (*CHOICES, "members")}
        return cls(territory, Settings.parse(placed), first_year)

    @property
    def is_by_commune(self) -> bool:
        return lists_communes(self.territory)

    def places(self, key: str) -> list[Json]:
        """Each commune or part, with its figure under `key`."""
        units, references = self.territory.units, self.territory.catalog.references
        if self.is_by_commune:
            found = [dict(commune) for commune in ByCommune(self.territory, self.settings)]
        else:
            with room_for(units):
                found = [dict(part) for part in parts.by_member(units, references, self.settings)]
        with room_for(units):
            if key == POTENTIAL:
                by_unit = _places.potential_tco2e(units, references, self.settings, self.first_year)
                for place, gain in zip(found, self._by_place(by_unit).tolist(), strict=True):
                    place[key] = None if place["stock_tc"] is None else gain
            elif key == MAIN_COVER_HA:
                by_unit = _places.class_ha(units, references, self.settings) @ _BY_FAMILY
                for place, area_ha in zip(found, self._by_place(by_unit), strict=True):
                    place[key] = float(area_ha.max()) or None
                    place[MAIN_COVER] = list(land.FAMILIES)[area_ha.argmax()]
        return [place for place in found if place[key] is not None]

    def _by_place(self, by_unit: Array) -> Array:
        member = self.territory.units.member
        if self.is_by_commune or member is None:
            return by_unit
        held, position = np.unique(member, return_inverse=True)
        return summed_by(position, by_unit, len(held))
