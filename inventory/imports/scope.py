"""Which rows of a file are the territory's, by their commune or their SIREN."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from inventory.diagnostics import balance_of
from inventory.engine import land
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput
from inventory.territories import Territory, edition_for, select
from refdata.catalog import with_communes
from refdata.communes.directory import Directory
from refdata.models import Commune
from refdata.search import words_of

from .numbers import as_code

_FARMED = ("cropland", "grassland_herbaceous")


def commune_code(text: str) -> str:
    """The Insee code in a text, with any zero that a spreadsheet took. Empty if the text has another shape."""
    code = as_code(text).upper().removeprefix("COM-")
    code = f"0{code}" if len(code) == 4 else code
    return code if re.fullmatch(r"(0[1-9]|[1-9]\d|2[AB])\d{3}", code, re.ASCII) else ""


def plain_name(text: str) -> str:
    return " ".join(words_of(re.sub(r"\(\w\w\)$", "", text)))


@dataclass(frozen=True)
class Scope:
    """What is known of the territory. With none, it is empty but for the directory."""

    sirens: Collection[str] = ()  # empty unless it is made of EPCIs
    communes: Mapping[str, str] = field(default_factory=dict)  # the communes' names, by code
    # Maps each code, old or new, to its commune's.
    codes: Mapping[str, str] = field(default_factory=dict)
    area_ha: float | None = None
    class_ha: Mapping[str, float] = field(default_factory=dict)
    directory: Directory | None = None
    territory: Territory | None = None

    @classmethod
    def of(cls, territory: Territory | None) -> "Scope":
        directory = with_communes().directory
        if territory is None:
            return cls(directory=directory)
        given, units = balance_of(territory, Settings()).assumptions, territory.units
        communes = dict(zip(units.codes, units.names, strict=True)) if units.are_communes else {}
        sirens = [place.code for place in territory.places]
        listed = Commune.objects.filter(edition__code=territory.catalog.edition)
        if not units.are_communes:
            communes = dict(listed.filter(territory__code__in=sirens).values_list("code", "name"))
        codes = {code: code for code in communes}
        if directory:
            today = {directory.successors.get(code, code): code for code in communes}
            kin = {old: today[new] for old, new in directory.successors.items() if new in today}
            added = (today | kin).keys() - codes.keys()
            # In 2018, a commune that has since merged with one of these may have been another EPCI's.
            others = set(listed.filter(code__in=added).values_list("code", flat=True))
            codes = {code: (today | kin)[code] for code in added - others} | codes
        class_ha = dict(zip(land.KEYS, np.nansum(given.area_ha, axis=0).tolist(), strict=True))
        area_ha = float(given.extent_ha.sum()) or None
        sirens = sirens if all(map(str.isdigit, sirens)) else []
        return cls(sirens, communes, codes, area_ha, class_ha, directory, territory)

    @property
    def is_known(self) -> bool:
        return bool(self.sirens or self.communes)

    @property
    def cropland_share(self) -> float | None:
        crops, grass = (self.class_ha.get(key, 0) for key in _FARMED)
        if not self.class_ha and self.directory:  # with no territory, France's
            crops, grass = (
                self.directory.units.cover_ha[:, [land.INDEX[key] for key in _FARMED]]
                .sum(axis=0)
                .tolist()
            )
        return round(crops / (crops + grass), 4) if crops + grass else None

    def are_communes(self, values: list[str]) -> bool:
        """Whether a column's values look like Insee codes, rather than other identifiers or areas."""
        codes = set(map(commune_code, values)) - {""}
        if self.directory:
            real = [code for code in codes if self.directory.today(code) is not None]
            if len(real) < 0.95 * len(codes):
                return False
        # No area starts with a zero, or with Corsica's 2A or 2B.
        marked = any(len(text) == 5 and (text[0] == "0" or text[1] in "AB") for text in values)
        return marked or bool(codes & self.codes.keys()) or bool(self.directory and len(codes) >= 5)

    def could_be_one(self, codes: Collection[str]) -> bool:
        """Whether communes may well be one territory's, when none is named."""
        if not self.directory:
            # They must be in one département, and no more than a very large EPCI has.
            return len({code[:2] for code in codes}) == 1 and len(codes) <= 160
        rows = map(self.directory.today, codes)
        return len({None if row is None else self.directory.epci[row] for row in rows}) == 1

    def area_of(self, codes: Collection[str]) -> float | None:
        """The total area, in hectares, of the communes that have these Insee codes."""
        if not self.directory:
            return None
        rows = {row for code in codes if (row := self.directory.today(code)) is not None}
        return float(self.directory.units.total_area_ha[list(rows)].sum())


def scope_for(codes: Sequence[str], edition: str | None = None) -> Scope:
    """The scope of these codes. A SIREN that no edition knows can still pick the rows that bear it."""
    catalog = edition_for(edition, codes)
    if not codes or (all(map(str.isdigit, codes)) and not all(map(catalog.knows, codes))):
        return replace(Scope.of(None), sirens=codes)
    try:
        return Scope.of(select(catalog, list(dict.fromkeys(codes))))
    except InvalidInput as error:
        raise InvalidInput(p._replace(field="territory") for p in error.problems) from None
