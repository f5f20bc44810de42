"""Finds today's territories under their names and codes, present or past."""

import re
from collections.abc import Iterator, Mapping
from enum import IntEnum
from typing import NamedTuple

from inventory.engine import terms
from refdata.departments import AREAS, COMMUNE, DEPARTMENTS, FRANCE, REGION_OF
from refdata.search import Match, WordIndex, joined_digits, words_of

from .directory import Directory

_OVERSEAS = (
    "Guadeloupe 971, Martinique 972, Guyane 973, La Réunion 974, Réunion 974, Mayotte 976, "
    "Saint-Pierre-et-Miquelon 975, Nouvelle-Calédonie 988, Nouméa 988, Polynésie française 987, "
    "Polynésie 987, Tahiti 987, Papeete 987, Wallis-et-Futuna 986, Saint-Martin 978, "
    "Saint-Barthélemy 977, Outre-mer 97"
)
_NICKNAMES = {"PACA": "reg-93", "AURA": "reg-84", "IDF": "reg-11", "France": FRANCE}
# The regions of before 2016 whose name has gone, each with its départements.
_FORMER_REGIONS = {
    "Alsace": "67 68",
    "Aquitaine": "24 33 40 47 64",
    "Auvergne": "03 15 43 63",
    "Basse-Normandie": "14 50 61",
    "Bourgogne": "21 58 71 89",
    "Champagne-Ardenne": "08 10 51 52",
    "Franche-Comté": "25 39 70 90",
    "Haute-Normandie": "27 76",
    "Languedoc-Roussillon": "11 30 34 48 66",
    "Limousin": "19 23 87",
    "Lorraine": "54 55 57 88",
    "Midi-Pyrénées": "09 12 31 32 46 65 81 82",
    "Nord-Pas-de-Calais": "59 62",
    "Picardie": "02 60 80",
    "Poitou-Charentes": "16 17 79 86",
    "Rhône-Alpes": "01 07 26 38 42 69 73 74",
}
# What may come before or after a name without being part of it.
_PREFIX = re.compile(
    r"^(?:(?:ca|cc|cu|ept|region|departement|commune|ville) )(?:(?:de|du|des|d|la|l) )*"
)
_KIND_WORDS = re.compile(
    r"c[acu]|ept|epci|communaute|communes?|agglo\w*|metropole|urbaine|ville|grand"
)
_ORDINAL = re.compile(r"(?<=\d)(?:er|e|eme|ieme)$")


class Kind(IntEnum):
    """What an entry of the index is. Equally good matches come in this order."""

    AREA = 0
    EPCI = 1
    FORMER_EPCI = 2
    COMMUNE = 3
    FORMER_COMMUNE = 4
    OVERSEAS = 5


class Entry(NamedTuple):
    kind: Kind
    name: str
    code: str  # as people write it
    target: str  # the code of a territory of today, or an Insee code
    position: int = -1  # the commune's position among the units

    @property
    def territory(self) -> str:
        return COMMUNE + self.target if self.kind >= Kind.COMMUNE else self.target


class Heir(Match):
    """A match found under a former name or SIREN, which is held in `commune`."""

    @property
    def reason(self) -> str | None:
        return self.commune


def _phrase(text: str) -> str:
    return " ".join(_ORDINAL.sub("", word) for word in words_of(text))


def _in_former_region(query: str) -> Iterator[Match]:
    """Today's region, then the départements. They stay out of the index, where a pasted name is taken as exact."""
    phrase = _PREFIX.sub("", _phrase(query).removeprefix("ancienne ").removeprefix("ex "))
    for name, codes in _FORMER_REGIONS.items():
        if phrase == _phrase(name):
            yield Heir(f"reg-{REGION_OF[codes[:2]]}", f"Comprend l’ancienne région {name}")
            yield from (
                Heir(f"dep-{code}", f"Dans l’ancienne région {name}") for code in codes.split()
            )


class Finder:
    def __init__(self, directory: Directory, epcis: Mapping[str, tuple[str, int]]) -> None:
        """Builds the index. `epcis` gives each EPCI's name and population."""
        self.directory, self.epcis = directory, epcis
        self.entries = sorted(self._entries(), key=lambda entry: (entry.kind, -self._size(entry)))
        self.index = WordIndex([f" {_phrase(e.name)}| {e.code.lower()}" for e in self.entries])

    def _entries(self) -> Iterator[Entry]:
        directory = self.directory
        yield Entry(Kind.AREA, AREAS[FRANCE][1], "", FRANCE)
        yield from (Entry(Kind.AREA, name, "", code) for name, code in _NICKNAMES.items())
        yield from (Entry(Kind.AREA, n, "", f"reg-{code}") for code, n in terms.REGIONS.items())
        yield from (Entry(Kind.AREA, n, code, f"dep-{code}") for code, n in DEPARTMENTS.items())
        yield from (Entry(Kind.EPCI, name, code, code) for code, (name, _) in self.epcis.items())
        for code, name in directory.former_epci_names.items():
            # Only a SIREN, of nine digits, is an EPCI's code.
            if len(code) == 9 and name != self.epcis.get(code, ("",))[0]:
                for heir in [code] if code in self.epcis else directory.heirs(code):
                    yield Entry(Kind.FORMER_EPCI, name, code, heir)
        for position, code in enumerate(directory.units.codes):
            yield Entry(Kind.COMMUNE, directory.units.names[position], code, code, position)
        for name, code, target in directory.former_names:
            yield Entry(Kind.FORMER_COMMUNE, name, code, target, directory.position(target) or 0)
        yield from (Entry(Kind.OVERSEAS, name, "", "") for name in directory.overseas)
        for place in _OVERSEAS.split(", "):
            name, _, code = place.rpartition(" ")
            yield Entry(Kind.OVERSEAS, name, code, "")

    def _graded(self, query: str) -> list[tuple[int, Entry]]:
        """The matching entries, each graded: 0 its code, 1 its name, 2 part of its name, 3 all the words."""
        query = joined_digits(query).strip()
        if query.isdigit() and len(query) in (1, 4):  # a spreadsheet took its zero
            query = f"0{query}"
        phrase = _phrase(re.sub(r"(?i)^(?:com|dep)-(?=\d)", "", query))
        bare = _PREFIX.sub("", phrase)
        unkinded = [word for word in phrase.split() if not _KIND_WORDS.fullmatch(word)]
        found = self.index.holding(phrase.split()) or self.index.holding(bare.split())
        graded = []
        for position in found or self.index.holding(unkinded):
            name, _, code = self.index.texts[position][1:].partition("| ")
            same = phrase == name or (name.endswith(bare) and bare == _PREFIX.sub("", name))
            grade = 0 if phrase == code else 1 if same else 2 if f" {bare}" in f" {name}" else 3
            graded.append((grade, self.entries[position]))
        return graded

    def exactly(self, query: str) -> list[Entry]:
        """What bears this very name or code: today's bearers if any, or else the former ones."""
        found = [e for grade, e in self._graded(query) if grade <= 1 and e.kind != Kind.OVERSEAS]
        current = [e for e in found if e.kind not in (Kind.FORMER_EPCI, Kind.FORMER_COMMUNE)]
        return current or found

    def is_overseas(self, query: str) -> bool:
        if re.fullmatch(r"(?:com-|dep-)?9[78]\d{1,3}", query.strip()):
            return True
        graded = self._graded(query)
        overseas = [grade for grade, entry in graded if entry.kind == Kind.OVERSEAS]
        return bool(overseas) and (min(overseas) <= 1 or len(overseas) == len(graded))

    def search(self, query: str) -> list[Match]:
        """The matches, best first, each territory once. A commune comes with its EPCI, which files the plan."""
        if not query.strip():
            return [Match(code, None) for code in sorted(self.epcis, key=self.epcis.__getitem__)]
        if query.strip() in AREAS:
            return [Match(query.strip(), None)]
        mainland = [found for found in self._graded(query) if found[1].kind != Kind.OVERSEAS]
        best = {match.code: match for match in _in_former_region(query)}
        for grade, entry in sorted(mainland, key=lambda f: (min(f[0], 2), f[1].kind, f[0])):
            for match in self._matches(entry, commune_first=grade == 0):
                best.setdefault(match.code, match)
        return list(best.values())

    def _size(self, entry: Entry) -> float:
        if entry.position < 0:
            return self.epcis.get(entry.target, ("", 0))[1]
        return float(self.directory.units.population[entry.position])

    def _matches(self, entry: Entry, *, commune_first: bool) -> list[Match]:
        if entry.kind == Kind.FORMER_EPCI:
            verb = "Anciennement" if entry.code == entry.target else "Succède à"
            return [Heir(entry.target, f"{verb} {entry.name}")]
        if entry.kind < Kind.COMMUNE:
            return [Match(entry.target, None)]
        position = entry.position
        label = f"{entry.name} ({self.directory.department(position)})"
        own = Match(entry.territory, None if entry.kind == Kind.COMMUNE else label)
        holders = (self.directory.ept[position], self.directory.epci[position])
        others = [Match(code, label) for code in holders if code]
        return [own, *others] if commune_first else [*others, own]
