"""Which communes a code stands for today, and what became of the codes of the past."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from inventory.engine.arrays import Index
from inventory.engine.units import Units
from refdata.departments import COMMUNE, FRANCE, REGION_OF

# ADEME's list of communes gives these territories of epci-2022 none. Each has the communes that
# it was made of or, for the EPCIs that were merged away in 2018, one of them.
_UNLISTED = {
    "1": ["22016"],
    "2": ["29083", "29155"],
    "3": ["49307"],
    "4": ["85113"],
    "200072122": ["77131"],
    "247700024": ["77183"],
    "241400761": ["14126"],
    "243800455": ["38544"],
    "246900633": ["69064"],
}
_ISLANDS = ("1", "2", "4")
# Stand-ins for the two parents that epci-2022 lacks: the larger of the EPCIs that each was made of.
_STAND_INS = {"200077014": "243800455", "200077055": "200072122"}


class Moves(NamedTuple):
    """How many communes of 2018 joined and left a territory, from that year's perimeter to today's."""

    joined: int
    left: int
    certain: bool  # False where the perimeter of 2018 is not listed

    @property
    def differ(self) -> bool:
        return bool(self.joined or self.left) or not self.certain


class Directory:
    def __init__(
        self, units: Units, texts: Mapping[str, Any], former_epci: Index, former_commune: Index
    ) -> None:
        self.units = units
        self.members = {siren: np.array(rows) for siren, rows in texts["members"].items()}
        self.successors: dict[str, str] = texts["successors"]
        self.parents: list[str] = texts["parents"]
        self.former_epci_names: dict[str, str] = texts["former_epci_names"]
        self.former_names: list[list[str]] = texts["former_names"]
        self.overseas: list[str] = texts["overseas"]
        self._former_epcis = {code: n for n, code in enumerate(texts["former_epcis"]) if code}
        self._former_epci, self._former_commune = former_epci, former_commune
        # An EPT lies within the Métropole du Grand Paris: each of its communes has both.
        self.epci, self.ept = np.full((2, len(units)), "", object)
        for siren, rows in sorted(self.members.items(), key=lambda item: -len(item[1])):
            (self.ept if self.epci[rows[0]] else self.epci)[rows] = siren
        self._areas = {FRANCE: np.arange(len(units))}
        departments = units.departments.astype(str)
        for department, region in REGION_OF.items():
            rows = self._areas[f"dep-{department}"] = np.flatnonzero(departments == department)
            self._areas[f"reg-{region}"] = np.union1d(self._areas.get(f"reg-{region}", rows), rows)
        self._areas = {code: rows for code, rows in self._areas.items() if len(rows)}

    def position(self, insee: str) -> int | None:
        """Where the commune that has this Insee code today is among the units."""
        position = int(self.units.codes.searchsorted(insee))
        return (
            position if position < len(self.units) and self.units.codes[position] == insee else None
        )

    def today(self, insee: str) -> int | None:
        """The position of the commune that a code, old or new, or an arrondissement's, lies in."""
        return self.position(self.successors.get(insee, insee))

    def positions(self, code: str) -> Index | None:
        if code.startswith(COMMUNE):
            position = self.position(code.removeprefix(COMMUNE))
            return None if position is None else np.array([position])
        return self.members.get(code, self._areas.get(code))

    def department(self, position: int) -> str:
        return str(self.units.profiles.departments[self.units.profile[position]])

    def label(self, position: int) -> str:
        return f"{self.units.names[position]} ({self.department(position)})"

    def former_positions(self, *sirens: str) -> Index:
        """Today's communes in which the land of some EPCIs of 2018 lies."""
        listed = [self._former_epcis[siren] for siren in sirens if siren in self._former_epcis]
        found = self._former_commune[np.isin(self._former_epci, listed)]
        unlisted = [self.today(code) for siren in sirens for code in _UNLISTED.get(siren, ())]
        return np.union1d(found, np.array(unlisted, np.intp))

    def forebears(self, siren: str) -> list[str]:
        """The EPCIs of 2018 that mostly lie in one of today, or else the one that it split from."""
        rows = self.members[siren]
        inside = np.isin(self._former_commune, rows)
        held = Counter(self._former_epci[inside].tolist())
        sirens = {n: code for code, n in self._former_epcis.items() if n in held}
        merged = [sirens[n] for n in sirens if 2 * held[n] > (self._former_epci == n).sum()]
        merged += [code for code, (first, *_) in _UNLISTED.items() if self.today(first) in rows]
        return merged or [sirens[n] for n, _ in held.most_common() if n in sirens][:1]

    def parent_in_2022(self, position: int) -> str:
        """The territory of epci-2022 whose references a commune takes."""
        parent = self.parents[self.units.parent[position]]
        if parent.startswith(COMMUNE):
            return next(code for code in _ISLANDS if position in self.former_positions(code))
        return _STAND_INS.get(parent, parent)

    def heirs(self, siren: str) -> list[str]:
        """Today's territories that hold the communes of an EPCI of 2018, the main one first."""
        rows = self.former_positions(siren)
        holders = Counter(self.epci[row] or COMMUNE + self.units.codes[row] for row in rows)
        return [code for code, _ in holders.most_common()]

    def moves(self, sirens: Collection[str], positions: Index) -> Moves:
        """Compares some EPCIs of 2018 with some communes of today.

        It counts communes of 2018, so that a merger across a border shows on both sides.
        """
        listed = [self._former_epcis[siren] for siren in sirens if siren in self._former_epcis]
        before = np.isin(self._former_epci, listed)
        for island in set(sirens).intersection(_ISLANDS):
            before |= np.isin(self._former_commune, self.former_positions(island))
        held = np.zeros(len(self.units), bool)
        held[positions] = True
        now = held[self._former_commune]
        certain = not (_UNLISTED.keys() - set(_ISLANDS)).intersection(sirens)
        return Moves(int((now & ~before).sum()), int((before & ~now).sum()), certain)
