"""What each source writes its lines with: a line is quantity × coefficient × factor."""

import math
from collections import Counter
from collections.abc import Iterable

from . import areas, land
from ._state import Balance
from .arrays import Array
from .campaigns import CAMPAIGNS
from .french import counted
from .result import Line, Term
from .terms import POOL_LABELS

USER, NOTHING = "user", "nothing"
POOL_NAMES = {pool: label.lower() for pool, label in POOL_LABELS.items()}


def known(value: float | Array) -> float | None:
    return None if math.isnan(value) else float(value) + 0.0


def line(
    place: tuple[str, str, str, str, str],
    label: str,
    quantity: Term,
    coefficient: Term,
    factor: float = 1,
) -> Line:
    """`place` is its account, its kind, the row that it adds to, its item and its pool."""
    account, kind, row, item, pool = place
    amount, rate = quantity["value"], coefficient["value"]
    return {
        "account": account,
        "kind": kind,
        "land": row,
        "item": item,
        "pool": pool,
        "label": label,
        "quantity": quantity,
        "coefficient": coefficient,
        "factor": factor,
        "value": None if amount is None or rate is None else amount * rate * factor + 0.0,
    }


class Writer:
    """`brief` lines do not say how a coefficient comes about, and may leave out what is 0."""

    def __init__(self, balance: Balance, brief: bool) -> None:
        self.balance, self.brief = balance, brief
        self.given = balance.assumptions
        self.settings = self.given.settings
        self.entered = self.settings.entered_in_all()
        # How many members entered each figure that is given by member.
        self.givers = Counter(p for own in self.settings.members.values() for p in own.entered())
        self.described = bool(self.given.units.described.any())
        self.zoned = bool(self.settings.soil_zone or self.settings.greco)
        self.derives = not brief or bool(self.entered) or self.zoned
        self.inventory_ha = self.given.inventory_ha.sum(axis=0)

    def term(self, path: str, value: float | Array, unit: str, source: str) -> Term:
        entered = path in self.entered
        term: Term = {
            "input": path,
            "value": known(value),
            "unit": unit,
            "source": USER if entered else source,
            "entered": entered,
        }
        if givers := self.givers.get(path):
            members = len(self.given.units.member_codes)
            term["note"] = f"saisi pour {counted(givers, 'membre')} sur {members}"
            if givers < members and source != NOTHING:
                term["source"] = source
        is_reference = self.zoned and unit.startswith("tC/ha") and path.count(".") == 1
        return self.moved(term, self.zone_of(path)) if is_reference else term

    def moved(self, term: Term, paths: Iterable[str]) -> Term:
        """Notes on a term which of the inputs behind it, `paths`, the user entered or chose."""
        if not (self.entered or self.zoned):
            return term
        chosen = {name for name in ("soil_zone", "greco") if getattr(self.settings, name)}
        given = [path for path in paths if path in self.entered or path in chosen]
        if given and term["input"] not in self.entered:
            term["moved_by"] = given
            term["entered"] = any(path in self.entered for path in given)
        return term

    def zone_of(self, path: str) -> list[str]:
        """The choice of zone or GRECO, if the reference at `path` rests on it."""
        name, _, key = path.partition(".")
        if path in self.entered:
            return []
        if name == "soil_tc_per_ha":
            return [] if key in self.given.references.tables["soil_fixed"] else ["soil_zone"]
        return ["greco"] if key in land.FORESTS else []

    def mean(self, values: Array, weights: Array) -> Array:
        return areas.mean(values, weights, self.given.extent_ha)

    def published(self, source: str) -> str:
        return USER if self.described else source

    def forest_source(self, key: str, measure: str) -> str:
        given, references = self.given, self.given.references
        if key == "forest_poplar" and given.national_poplar.any():
            return f"forest_{references.rules.fallback_campaign}_{measure}"
        if given.has_published_harvest:
            return "forest_live" if measure == "dead" else f"forest_{measure}"
        by_basin = CAMPAIGNS[given.campaign].basin_tables
        finer = by_basin if key == "forest_poplar" else references.group_tables.get(given.campaign)
        if f"{finer}_{measure}" in references.tables and not (
            self.settings.greco or self.described
        ):
            return f"{finer}_{measure}"
        return f"forest_{given.campaign}_{measure}"

    def soil_path(self, key: str) -> str:
        group = land.BY_KEY[key].soil_group
        if f"soil_tc_per_ha.{group}" not in self.entered:
            group = land.SOIL_FOLLOWS.get(group, group)
        return f"soil_tc_per_ha.{group}"

    def soil_source(self, key: str) -> str:
        if land.BY_KEY[key].soil_group in self.given.references.tables["soil_fixed"]:
            return "soil_fixed"
        return "soil_by_zone" if self.settings.soil_zone or self.described else "soil"

    def inventory(self, position: int) -> Term:
        path = f"forest_inventory_ha.{land.FORESTS[position]}"
        return self.term(
            path, self.inventory_ha[position], "ha", self.published("forest_inventory")
        )
