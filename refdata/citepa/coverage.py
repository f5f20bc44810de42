"""Which of today's communes an edition holds, and where its records do not follow their borders."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from inventory.engine.arrays import Index, Mask
from inventory.engine.french import counted, listing, rounded
from inventory.engine.result import Alert, alert
from refdata.communes.directory import Directory

# Communes restored since 2018, each with the one that it left (Insee, movements of communes).
_RESTORED = {
    "14666": "14712",
    "60694": "60054",
    **dict.fromkeys(("15031", "15035", "15047", "15171"), "15141"),
    **dict.fromkeys(("85165", "85212"), "85084"),
}
ARRONDISSEMENTS = {
    "75056": [str(code) for code in range(75101, 75121)],
    "69123": [str(code) for code in range(69381, 69390)],
    "13055": [str(code) for code in range(13201, 13217)],
}


@dataclass(frozen=True)
class Gaps:
    """What an edition lacks of today's communes, by Insee code."""

    # The records lacking for a commune that has others, and so is not held.
    records: Mapping[str, Sequence[str]]
    # The arrondissements lacking for a city, which is held all the same.
    arrondissements: Mapping[str, Sequence[str]]
    land_elsewhere: Mapping[str, str]  # the commune whose record has its land
    # ADEME's list of communes omits four. As on its site, their EPCIs are computed without them.
    omitted: Sequence[str]
    empty: Sequence[str]  # communes whose records have no hectare at all

    @property
    def landless(self) -> list[str]:
        """The communes that are held, though no record is theirs."""
        return [*self.land_elsewhere, *self.omitted]


def survey(
    land_ha: Mapping[str, float], communes_of_2018: Collection[str], directory: Directory
) -> tuple[set[str], Gaps]:
    """The communes of today that some records hold whole. `land_ha` has each record's area."""
    given, needed = _by_commune(land_ha, directory), _by_commune(communes_of_2018, directory)
    lacking, absent_arrondissements = {}, {}
    for commune, codes in given.items():
        absent = sorted(needed[commune] - codes)
        if commune in ARRONDISSEMENTS and not land_ha.get(commune):
            absent = sorted(set(ARRONDISSEMENTS[commune]) - codes)
            if absent and codes != {commune}:
                absent_arrondissements[commune], absent = absent, []
        elif commune in codes and commune not in communes_of_2018:
            absent = []  # a code that is newer than 2018 stands for all of its commune
        if absent:
            lacking[commune] = absent
    held = given.keys() - lacking.keys()
    elsewhere = {new: old for new, old in _RESTORED.items() if old in held and new not in held}
    held |= elsewhere.keys()
    all_codes = directory.units.codes
    unlisted = {c for c in all_codes if not (needed.get(c) or c in given or c in _RESTORED)}
    omitted = [
        code
        for rows in directory.members.values()
        if (absent_codes := set(all_codes[rows]) - held) <= unlisted
        for code in absent_codes
    ]
    empty = [code for code in held & given.keys() if not any(map(land_ha.get, given[code]))]
    gaps = Gaps(lacking, absent_arrondissements, elsewhere, sorted(set(omitted)), sorted(empty))
    return held | set(omitted), gaps


def _by_commune(codes: Iterable[str], directory: Directory) -> dict[str, set[str]]:
    grouped = defaultdict(set)
    for code in codes:
        grouped[directory.successors.get(code, code)].add(code)
    return grouped


@dataclass(frozen=True)
class Coverage:
    directory: Directory
    held: Mask  # by commune
    gaps: Gaps

    def has_land(self, positions: Index) -> bool:
        """Whether any of these communes has a record, without which their figures are a false 0."""
        landless = self.gaps.landless
        return len(positions) > len(landless) or any(
            code not in landless for code in self.directory.units.codes[positions]
        )

    def missing(self, positions: Index) -> str:
        """Names the communes among these that the edition lacks, and the records that would complete them."""
        absent = positions[~self.held[positions]]
        codes, names = self.directory.units.codes, self.directory.units.names
        in_part = np.isin(codes[absent], list(self.gaps.records))
        named = [
            f"{names[row]} ({codes[row]})"
            if codes[row] not in self.gaps.records
            else f"{names[row]} (sans les données de {listing(self.gaps.records[codes[row]])})"
            for row in absent[np.argsort(~in_part, kind="stable")]
        ]
        return f"{counted(len(absent), 'commune')} : {listing(named, most=10)}"

    def warnings(self, codes: Collection[str]) -> list[Alert]:
        """The warnings on gaps in the data, for a territory whose communes have these Insee codes."""
        inside = set(codes)
        found = [
            alert(
                "arrondissements_missing",
                f"Pour {self._name(city)}, il manque à ces données {len(absent)} des "
                f"{len(ARRONDISSEMENTS[city])} arrondissements : le stock et les flux sont partiels.",
                "Prenez une autre édition des données, ou saisissez vos surfaces.",
            )
            for city, absent in self.gaps.arrondissements.items()
            if city in inside
        ]
        if omitted := [code for code in (*self.gaps.omitted, *self.gaps.empty) if code in inside]:
            units = self.directory.units
            area_ha = float(units.total_area_ha[np.isin(units.codes, omitted)].sum())
            finding = (
                f"Ces données n’ont aucune surface pour {listing([*map(self._name, omitted)])} : environ "
                f"{rounded(area_ha)} ha manquent au stock et aux flux."
            )
            advice = (
                "Pour les compter, saisissez les surfaces de tout le territoire dans une étude."
            )
            found.append(alert("communes_without_data", finding, advice))
        parted = defaultdict(list)
        for restored, holder in self.gaps.land_elsewhere.items():
            if (restored in inside) != (holder in inside):
                parted[holder].append(self._name(restored))
        for holder, names in parted.items():
            effect = "y sont comptées à tort" if holder in inside else "y manquent"
            finding = (
                f"Les données suivent les communes de 2018 : les terres de {listing(names)} sont "
                f"comptées avec celles de {self._name(holder)}. Ce territoire les sépare, et elles {effect}."
            )
            advice = "Réunissez ces communes dans un même territoire, ou saisissez vos surfaces."
            found.append(alert("restored_commune_parted", finding, advice))
        return found

    def _name(self, code: str) -> str:
        return str(self.directory.units.names[self.directory.position(code)])
