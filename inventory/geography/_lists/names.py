"""The territories that a cell of a pasted list may stand for, and how they lie in one another."""

import re
from functools import cache, lru_cache
from itertools import pairwise, product
from typing import NamedTuple

from inventory.engine.french import fold
from refdata.communes.search import Entry, Finder, Kind, _phrase
from refdata.departments import AREAS, COMMUNE

AREA, EPCI, TOWN = "area", "epci", "commune"  # the grains of territory
FORMER = Kind.FORMER_EPCI, Kind.FORMER_COMMUNE
_EPCIS = Kind.EPCI, Kind.FORMER_EPCI
# The words that may come before a name to say what it is of, and their short form.
_STATUSES = {
    "cc": "cc|c c|cdc|comcom|com com|c(?:ommunau)?te (?:des? )?com(?:munes?)?",
    "ca": "ca|c a|c(?:ommunau)?te (?:d |de l )?agglo(?:meration)?",
    "cu": "cu|c u|communaute urbaine",
    "ept": "ept|etablissement public territorial",
    "epci": "epci",
    "commune": "commune(?: nouvelle)?|ville|mairie",
    "dep": "departement",
    "reg": "region",
}
_STATUS = re.compile("|".join(f"(?P<{key}>{words}) " for key, words in _STATUSES.items()))
_GRAIN_OF_STATUS = {"commune": TOWN, "dep": AREA, "reg": AREA}
_ARTICLES = re.compile(r"^(?:(?:de|du|des|d|la|le|les|l) )+")
_ARTICLE_AFTER = re.compile(r"(?i)^(.*?) ?\((le|la|les|l['’]?)\)$")  # as in "Havre (Le)"
_CODE = r"(?:com-|dep-|reg-)?(?:2[AB](?:\d{3})?|\d{1,9})"
_QUANTITY = r"\d[\d .,]*(?: ?(?:hab\w*\.?|ha|km²|%))?"
# What may stand in a cell beside a name, by its place.
_BESIDE = {
    "brackets": re.compile(r"(?P<name>.+?) ?[(\[](?P<aside>[^()\[\]]+)[)\]]"),
    "before": re.compile(rf"(?i)(?P<aside>{_CODE})[ :.–-]+(?P<name>.+)"),
    "after": re.compile(rf"(?i)(?P<name>.+?)[ :–-]+(?P<aside>{_CODE}|\d{{1,3}}(?: \d{{3}})+)"),
    "last": re.compile(rf"(?i)(?P<name>.+) (?P<aside>{_CODE})"),
    "dash": re.compile(r"(?P<name>.+) [-–/] (?P<aside>.+)"),
}
_MOST_ASIDES = 3


class Cell(NamedTuple):
    text: str
    name: str  # the text, less its asides
    entries: tuple[Entry, ...]  # what it may stand for, today or in the past
    asides: tuple[tuple[str, str], ...] = ()  # each with its place, such as ("brackets", "07")

    @property
    def is_number(self) -> bool:
        return is_number(self.name)

    @property
    def grains(self) -> set[str]:
        return {grain_of(entry.territory) for entry in self.entries}


def is_number(text: str) -> bool:
    return bool(re.fullmatch(f"(?i){_CODE}|{_QUANTITY}", text))


def is_no_quantity(text: str) -> bool:
    """Whether a number is written as only a code is: no rank or population has this form."""
    return bool(re.fullmatch(r"(?i)(com|dep|reg)-.*|0\d+|2[AB]\d*|\d{9}", text))


def grain_of(code: str) -> str:
    return AREA if code in AREAS else TOWN if code.startswith(COMMUNE) else EPCI


def _spelt(text: str) -> str:
    """The words of a name, with the status that `_phrase` drops from the start of a text."""
    return _phrase(f"x {text}").partition(" ")[2]


def _with_status(spelt: str) -> tuple[str, str]:
    found = _STATUS.match(spelt)
    return (found.lastgroup or "", spelt[found.end() :]) if found else ("", spelt)


def _core(spelt: str) -> str:
    return _ARTICLES.sub("", spelt)


def starts_as_an_epci(text: str) -> bool:
    status = _with_status(_spelt(text))[0]
    return bool(status) and status not in _GRAIN_OF_STATUS


def _cores_of_epci(name: str) -> set[str]:
    """The cores of an EPCI's names: in full, without what is in brackets, and its acronym."""
    forms = [name, re.sub(r"\(.*\)", "", name), *re.findall(r"\((\w{3,})\)", name)]
    return {_core(_with_status(_spelt(form))[1]) for form in forms}


def _fit(entry: Entry, spelt: str) -> int:
    """How well a name fits an entry: 2 exactly, 1 but for a status or an article, 0 not at all."""
    (status, rest), own = _with_status(spelt), _spelt(entry.name)
    if entry.kind not in _EPCIS:
        is_its_status = _GRAIN_OF_STATUS.get(status) == grain_of(entry.territory)
        return 2 if own == spelt else int(is_its_status and _core(own) == _core(rest))
    if _with_status(own) == (status, rest):
        return 2
    return int(_core(rest if starts_as_an_epci(spelt) else spelt) in _cores_of_epci(entry.name))


@lru_cache(maxsize=1)
def _index(finder: Finder) -> dict[str, tuple[Entry, ...]]:
    """The entries by their codes, and by the cores of their names."""
    found: dict[str, tuple[Entry, ...]] = {}
    for entry in (entry for entry in finder.entries if entry.kind != Kind.OVERSEAS):
        cores = _cores_of_epci(entry.name) if entry.kind in _EPCIS else {_core(_spelt(entry.name))}
        for key in filter(None, {entry.code, *cores}):
            found[key] = (*found.get(key, ()), entry)
    return found


class Gazetteer:
    """Looks up the names and codes of one list, and remembers its answers."""

    def __init__(self, finder: Finder) -> None:
        self.finder = finder
        self.cell = cache(self._cell)
        self._named = cache(self._look_up)
        self.communes = cache(self._communes)
        self.departments = cache(self._departments)

    def _cell(self, text: str) -> Cell:
        if is_number(text):
            return Cell(text, text, self._coded(text))
        tried = [Cell(text, text, ())]
        for cell in tried:  # it grows as asides are taken off
            if entries := self._named(cell.name):
                return cell._replace(entries=entries)
            for place, form in _BESIDE.items() if len(cell.asides) < _MOST_ASIDES else ():
                parts = form.fullmatch(cell.name)
                if parts and self._tells_where(parts["aside"]) and not is_number(parts["name"]):
                    aside = place.replace("last", "after"), parts["aside"]
                    tried.append(Cell(text, parts["name"], (), (*cell.asides, aside)))
        return tried[-1]

    def _tells_where(self, text: str) -> bool:
        is_acronym = re.fullmatch(r"C[ACU][A-Z\d]{1,8}", text)  # an EPCI's acronym
        return (
            bool(is_acronym)
            or is_number(text)
            or any(e.kind <= Kind.FORMER_EPCI for e in self._named(text))
        )

    def _coded(self, text: str) -> tuple[Entry, ...]:
        if (code := text.lower().replace("2a", "2A").replace("2b", "2B")) in AREAS:
            return (Entry(Kind.AREA, AREAS[code][1], code, code),)
        code = code.removeprefix(COMMUNE)
        # A spreadsheet may have taken its zero.
        bearers = _index(self.finder).get(f"0{code}" if len(code) in (1, 4) else code, ())
        found = [entry for entry in bearers if entry.code.endswith(code)]
        return tuple([entry for entry in found if entry.kind not in FORMER] or found)

    def _look_up(self, text: str) -> tuple[Entry, ...]:
        spelt = _spelt(_ARTICLE_AFTER.sub(r"\2 \1", text))
        status, rest = _with_status(spelt)
        index = _index(self.finder)
        near = (*index.get(_core(spelt), ()), *index.get(_core(rest), ()))
        fits = {entry: fit for entry in near if (fit := _fit(entry, spelt))}
        # "Agen" may be the commune or "CA d'Agen". "CA d'Agen" is nothing else.
        is_settled = status and any(fits[e] == 2 and e.kind not in FORMER for e in fits)
        ranked = sorted(fits, key=lambda entry: -fits[entry])
        return tuple(entry for entry in ranked if fits[entry] == 2 or not is_settled)

    def is_exact(self, entry: Entry, cell: Cell) -> bool:
        return cell.is_number or _fit(entry, _spelt(cell.name)) == 2

    def may_be_one_name(self, before: str, after: str) -> bool:
        """Whether some name has a comma between the last word of one text and the first of the other."""
        return _around(before, after) in _words_across_commas(self.finder)

    def _communes(self, code: str) -> frozenset[int]:
        positions = self.finder.directory.positions(code)
        return frozenset(() if positions is None else positions.tolist())

    def _departments(self, code: str) -> set[str]:
        return set(map(self.finder.directory.department, self.communes(code)))

    def meet(self, one: str, other: str) -> bool:
        return not self.communes(one).isdisjoint(self.communes(other))

    def lies_in(self, inner: Cell, outer: Cell) -> bool:
        """Whether a cell may name a part of what another names."""
        pairs = product(inner.entries, outer.entries)
        return any(self._is_part(part.territory, whole.territory) for part, whole in pairs)

    def _is_part(self, part: str, whole: str) -> bool:
        """Whether `part` is smaller than `whole` and meets it. Any EPCI counts as smaller than a département."""
        sizes = [(grain_of(code) == AREA, len(self.communes(code))) for code in (part, whole)]
        return sizes[0] < sizes[1] and self.meet(part, whole)


def _around(before: str, after: str) -> tuple[str, str]:
    return fold(before[-50:]).rpartition(" ")[2], fold(after[:50]).partition(" ")[0]


@lru_cache(maxsize=1)
def _words_across_commas(finder: Finder) -> set[tuple[str, str]]:
    names = (entry.name for entry in finder.entries if "," in entry.name)
    return {_around(*pair) for name in names for pair in pairwise(name.split(","))}
