"""Changes of land use. `engine.conversions` has what converting one hectare moves."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from typing import Annotated

import numpy as np
from pydantic import Field

from inventory.engine import areas, conversions, land, land_take, terms
from inventory.engine._inputs import AtHand, Entries, Estimate, FormTable, Hectares, Input, Pair
from inventory.engine._scopes import differs
from inventory.engine._sources.base import REFERENCES_FOLD, Booked, Defaults, Gap, Source
from inventory.engine._sources.land_stocks import stock_tc_per_ha
from inventory.engine._state import UNITS_AT_ONCE, Assumptions, Balance
from inventory.engine._writer import Writer
from inventory.engine.arrays import Array
from inventory.engine.french import listing, short
from inventory.engine.result import Alert, LeftOut, Line, alert
from inventory.engine.validation import OneOf, Problem, described

from . import entering, explaining, unseen

PAIRS = {f"{a}.{b}": land.pair_label(a, b) for a, b in permutations(land.KEYS, 2)}
_POOLS = {pool: terms.POOLS[pool] for pool in terms.CONVERSION_POOLS}
# Citepa sees about a hundred in an EPCI, whose lines would slow its page by half.
_MOST_BRIEF_PAIRS = 30


class Change(Pair):
    value: Hectares


class ConversionAmount(Pair):
    pool: Annotated[str, OneOf(terms.CONVERSION_POOLS)]
    value: Annotated[float, Field(ge=-5_000, le=5_000)]

    @property
    def key(self) -> str:
        return f"{super().key}.{self.pool}"


class Conversions(Source):
    key, label, is_in_aldo = "conversion", "Changements d’occupation", True
    inputs = (
        Input(
            "land_take_ha_per_year",
            Hectares | None,
            described("Artificialisation", "ha/an", default=None),
            at_hand=AtHand(
                "artificialisation",
                "ha par an",
                "Artificialisation, ou consommation d’espace",
                "La moyenne annuelle du portail de l’artificialisation des sols (Cerema), ou du bilan de votre "
                "SCoT ou de votre PLUi.",
                "2011-2021",
                Estimate(
                    "land_take_estimate_ha_per_year",
                    unseen.land_take_estimate_ha,
                    "notre estimation régionale",
                    "Estimation d’aldo-web, d’après les chiffres régionaux du Cerema",
                    "2014-2023",
                ),
            ),
        ),
        Input(
            "changes_ha_per_year",
            list[Change],
            described("Changement d’occupation", "ha/an", default_factory=list, max_length=500),
            PAIRS,
            row_keys=("from", "to"),
        ),
        Input(
            "conversion_tc_per_ha",
            list[ConversionAmount],
            described(
                "Carbone par hectare converti", "tC/ha", default_factory=list, max_length=1000
            ),
            {f"{a}.{b}": f"{PAIRS[a]}, {_POOLS[b].lower()}" for a in PAIRS for b in _POOLS},
            is_reference=True,
            row_keys=("from", "to", "pool"),
        ),
    )
    form_tables = (
        FormTable(
            REFERENCES_FOLD,
            "Carbone gagné (+) ou perdu (−) par hectare converti",
            "Changement",
            PAIRS,
            {f"conversion_tc_per_ha.{{}}.{pool}": label for pool, label in _POOLS.items()},
            "Par défaut, ces montants découlent des stocks ci-dessus. Un changement que vous venez d’ajouter "
            "apparaît ici après « Actualiser ».",
        ),
    )
    item_labels = {key: f"depuis {label.lower()}" for key, label in land.LABELS.items()} | {
        explaining.LAND_TAKE: "artificialisation"
    }
    citations = {explaining.ASSUMED: land_take.SPLIT_SOURCE}
    gaps = {
        "land_take": Gap("Artificialisation non vue", "de l’artificialisation non vue"),
        "open_water": Gap("Plans d’eau", "des plans d’eau"),
    }

    def other_way(self, path: str) -> str:
        name, *keys = path.split(".")
        is_taken = (
            name == "changes_ha_per_year"
            and land_take.PAIRS[land.INDEX[keys[0]], land.INDEX[keys[1]]]
        )
        return "land_take_ha_per_year" if is_taken else ""

    def clashes(self, amounts: Entries) -> Iterator[Problem]:
        if amounts.land_take_ha_per_year is not None and entering.has_land_take_among_changes(
            amounts
        ):
            yield Problem(
                "land_take_ha_per_year",
                "Donnez l’artificialisation en un seul chiffre, ou bien les changements vers les sols "
                "artificiels, mais pas les deux.",
            )

    def with_amounts(self, base: Assumptions, given: Assumptions) -> Assumptions:
        found = entering.changes_in(
            base.scopes, base.changes, given.area_ha, base.settings.sealed_share
        )
        own_pairs = [] if found.are_own is None else np.argwhere(found.are_own.any(axis=0)).tolist()
        return replace(
            given,
            changes=found.rows,
            own_changes=tuple((origin, target) for origin, target in own_pairs),
            changes_are_own=found.are_own,
            has_own_land_take=found.has_own_total,
            land_take_is_local=found.is_local,
        )

    def defaults(self, base: Assumptions, given: Assumptions, unentered: Assumptions) -> Defaults:
        distinct = ~np.eye(len(land.KEYS), dtype=bool)
        return {
            "land_take_ha_per_year": [land_take.ha_per_year(base.changes)],
            "changes_ha_per_year": base.changes.by_pair()[distinct],
            "conversion_tc_per_ha": _mean_conversions(given, base.extent_ha)[distinct].ravel(),
        }

    def book(self, given: Assumptions, stock_tc_per_ha: Array) -> Booked:
        converted = conversions.tc_per_ha(given, stock_tc_per_ha, given.changes.where)
        per_ha, n2o = conversions.flow_tco2e_per_ha(converted, given.method)
        by_row = {
            "change_tc_per_ha": converted,
            "change_n2o_tco2e_per_ha": n2o,
            "change_tco2e_per_ha": per_ha,
        }
        # A conversion is booked to what the land becomes.
        return Booked(given.changes.by_target(per_ha, len(given.units)), fields=by_row)

    def lines(self, writer: Writer) -> Iterator[Line]:
        changed_ha = writer.given.changes.by_pair()
        gathers = not writer.derives and np.count_nonzero(changed_ha) > _MOST_BRIEF_PAIRS
        return (explaining.gathered if gathers else explaining.by_pair)(writer, changed_ha)

    def warnings(self, base: Assumptions, given: Assumptions, room_ha: float) -> list[Alert]:
        return [*_beyond_land(base, given), *_without_effect(given)]

    def left_out(self, base: Assumptions, result: Balance) -> list[LeftOut]:
        return [*unseen.missed_land_take(base, result), *unseen.open_water(result)]

    def proportional_flows(self, result: Balance) -> dict[str, Array]:
        return {}  # `sensitivity` varies the changes together with the stocks that they rest on


def _beyond_land(base: Assumptions, given: Assumptions) -> Iterator[Alert]:
    area_ha = areas.total(given.area_ha)
    # Published changes may exceed what is left of a class at the end of their period.
    changes = given.changes.by_pair()
    touched = differs(changes, base.changes.by_pair()).any(axis=1)
    touched |= differs(area_ha, areas.total(base.area_ha))
    leaving = changes.sum(axis=1)
    for position in np.flatnonzero(touched & (leaving > area_ha + 0.005)):
        yield alert(
            "change_exceeds_land",
            f"{short(leaving[position])} ha quittent chaque année la classe "
            f"« {land.CLASSES[position].label} », qui en compte {short(area_ha[position])}.",
            "Vérifiez qu’il s’agit bien d’hectares par an.",
        )


def _without_effect(given: Assumptions) -> Iterator[Alert]:
    settings = given.settings
    own_amounts = {amount.position for amount in settings.conversion_tc_per_ha}
    ignored = [
        land.pair_label(change.origin, change.to)
        for change in settings.changes_ha_per_year
        if change.value
        and given.method.ignored_changes[change.position]
        and change.position not in own_amounts
        and change.position in given.own_changes
    ]
    if ignored:
        yield alert(
            "change_ignored",
            f"Cette méthode ne compte aucun carbone pour : {listing(ignored)}.",
            "Ces hectares restent comptés dans l’artificialisation, s’ils en relèvent. La méthode "
            "corrigée n’ignore que les changements entre forêts.",
        )


def _mean_conversions(given: Assumptions, extent_ha: Array) -> Array:
    """The units' amounts by origin × target × pool, weighted by their changes or, with none, by area."""
    if len(given.units) == 1:
        return np.asarray(conversions.default_tc_per_ha(given, stock_tc_per_ha(given))[0])
    changed_ha = given.changes.by_pair()
    by_area = areas.shares(np.zeros_like(extent_ha), extent_ha)
    by_part = np.split(by_area, range(UNITS_AT_ONCE, len(by_area), UNITS_AT_ONCE))
    mean = np.zeros((*changed_ha.shape, len(terms.CONVERSION_POOLS)))
    for part, area_shares in zip(given.parts(), by_part, strict=True):
        shares = part.changes_ha_per_year / np.where(changed_ha > 0, changed_ha, 1)
        shares = np.where(changed_ha > 0, shares, area_shares[:, None, None])
        amounts = conversions.default_tc_per_ha(part, stock_tc_per_ha(part))
        mean += np.einsum("uij,uijp->ijp", shares, amounts)
    return mean
