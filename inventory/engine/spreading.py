"""Shares out between units the amounts that are entered for a whole territory, or for one of its members."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from . import areas, changes, hedgerows, land_take
from .arrays import Array, Mask
from .changes import Changes
from .french import listing
from .settings import Amounts, Settings, member_path
from .units import Units
from .validation import InvalidInput, Problem, quote


def differs(entered: Array, default: Array) -> Mask:
    """Entering a default again is no change, whatever a spreadsheet did to its last digits."""
    return ~(np.abs(entered - default) <= 1e-6 + 1e-9 * np.abs(default)) & ~np.isnan(entered)


class Scope(NamedTuple):
    """Some amounts, and the units that they are entered for."""

    member: str  # its code; empty for the whole territory
    amounts: Amounts
    holds: Mask
    extent_ha: Array  # of every unit

    def shares(self, defaults: Array) -> Array:
        """Of each unit that it holds, from the defaults of all."""
        return areas.shares(defaults[self.holds], self.extent_ha[self.holds])

    def rows_of(self, rows: Changes) -> Mask:
        return self.holds[rows.unit]


def scopes_of(units: Units, extent_ha: Array, settings: Settings) -> list[Scope]:
    """The whole territory's, then each member's. No amount is in both."""
    found = [Scope("", settings, np.ones(len(units), bool), extent_ha)]
    _check_members(units, settings)
    for code, amounts in settings.members.items():
        found.append(Scope(code, amounts, units.of_member(code), extent_ha))
    return found


def _check_members(units: Units, settings: Settings) -> None:
    def problem(code: str) -> Problem:
        if units.members and code in units.members.positions:
            return Problem(
                member_path(code),
                f"{units.member_name(code)} n’est pas un membre de ce territoire.",
            )
        known = f" Codes possibles : {listing(units.member_codes)}." if units.member_codes else ""
        return Problem(member_path(code), f"Aucun membre n’a le code {quote(code)}.{known}")

    if strangers := [code for code in settings.members if code not in units.member_codes]:
        raise InvalidInput(map(problem, strangers))


def spread(
    scopes: list[Scope],
    default: Array,
    keys: Iterable[str],
    entered_in: Callable[[Amounts], Mapping[str, float]],
) -> Array:
    """`default` is unit × key. An amount is shared as its default is or, where there is none, by area."""
    values, positions = default.copy(), {key: n for n, key in enumerate(keys)}
    for scope in scopes:
        for key, amount in entered_in(scope.amounts).items():
            if (position := positions.get(key)) is not None:
                values[scope.holds, position] = amount * scope.shares(default[:, position])
    return values


def hedgerows_in(
    scopes: list[Scope], usual_ha: Array, usual_km: Array, area_ha: Array
) -> tuple[Array, Array]:
    """Their area and their length. An entry in either unit replaces the default in both."""
    hedgerows_ha, hedgerows_km = usual_ha.copy(), usual_km.copy()
    for scope in scopes:
        amounts, held = scope.amounts, scope.holds
        has_lengths = usual_km[held].any()
        if amounts.hedgerows_km is not None:
            weights = usual_km if has_lengths else area_ha[:, hedgerows.FARMLAND].sum(axis=1)
            hedgerows_ha[held], hedgerows_km[held] = 0, amounts.hedgerows_km * scope.shares(weights)
        elif "hedgerows" in amounts.areas_ha:
            shares = scope.shares(usual_km if has_lengths else usual_ha)
            hedgerows_ha[held], hedgerows_km[held] = amounts.areas_ha["hedgerows"] * shares, 0
    return hedgerows_ha, hedgerows_km


class EnteredChanges(NamedTuple):
    rows: Changes
    are_own: Mask | None  # unit × origin × target: entered, and not the default. None if none is.
    has_own_total: bool  # whether some land take is entered as one figure, and is not the default
    is_local: Mask  # by unit: whether its land take is the user's, one way or the other


def changes_in(
    scopes: list[Scope], usual: Changes, area_ha: Array, sealed_share: float
) -> EnteredChanges:
    rows, are_own, has_own_total = usual, None, False
    has_total, is_local = np.zeros((2, len(area_ha)), bool)
    for scope in scopes:
        amounts, held = scope.amounts, scope.holds
        if amounts.changes_ha_per_year:
            rows, own_pairs = _with_pairs(scope, rows)
            if own_pairs.any():
                are_own = held[:, None, None] & own_pairs | (False if are_own is None else are_own)
                is_local[held] |= amounts.has_changes_to_artificial_land
        if amounts.land_take_ha_per_year is not None:
            rows, is_own = _with_land_take(scope, rows, area_ha, sealed_share)
            has_total[held], has_own_total = True, has_own_total or is_own
    if has_own_total or is_local.any():  # a member whose figure is its default has then measured it
        is_local |= has_total
    return EnteredChanges(rows, are_own, has_own_total, is_local)


def _with_pairs(scope: Scope, rows: Changes) -> tuple[Changes, Mask]:
    """Each is shared as its default is or, with none, by area. Also gives the pairs that are not the default."""
    is_held = scope.rows_of(rows)
    usual = rows.by_pair(is_held.astype(float))
    factors, new, is_own = np.ones_like(usual), np.zeros_like(usual), np.zeros(usual.shape, bool)
    for change in scope.amounts.changes_ha_per_year:
        is_own[change.position] = differs(np.array(change.value), usual[change.position])
        if usual[change.position] > 0:
            factors[change.position] = change.value / usual[change.position]
        else:
            new[change.position] = change.value
    origin, target = np.nonzero(new)
    by_area = np.zeros((len(scope.holds), 1))
    by_area[scope.holds] = scope.shares(by_area)
    scaled_ha = np.where(is_held, rows.scaled(factors).ha_per_year, rows.ha_per_year)
    added = changes.of_pairs(origin, target, by_area * new[origin, target])
    return rows._replace(ha_per_year=scaled_ha).plus(added), is_own


def _with_land_take(
    scope: Scope, rows: Changes, area_ha: Array, sealed_share: float
) -> tuple[Changes, bool]:
    """Also tells whether that figure is not the default."""
    taken_ha, is_held = scope.amounts.land_take_ha_per_year or 0, scope.rows_of(rows)
    held = rows.select(is_held)
    try:
        taken = land_take.set_to(taken_ha, held, area_ha * scope.holds[:, None], sealed_share)
    except InvalidInput as error:
        raise InvalidInput(error.under(member_path(scope.member))) from None
    is_own = differs(np.array(taken_ha), np.array(land_take.ha_per_year(held)))
    return rows.select(~is_held).plus(taken), bool(is_own)


def with_all(scopes: list[Scope], setting: str, keys: Iterable[str]) -> Mask:
    """The units for which a setting has every one of these keys."""
    lacking = set(keys) - set(getattr(scopes[0].amounts, setting))
    is_entered = np.zeros_like(scopes[0].holds)
    for scope in scopes:
        is_entered[scope.holds] = lacking <= set(getattr(scope.amounts, setting))
    return is_entered
