"""Lays entered changes of land use, or one figure of land take, over the published ones."""

from typing import NamedTuple

import numpy as np

from inventory.engine import changes, land_take
from inventory.engine._inputs import Entries, member_path
from inventory.engine._scopes import Scope, differs
from inventory.engine.arrays import Array, Mask
from inventory.engine.changes import Changes
from inventory.engine.validation import InvalidInput


def has_land_take_among_changes(amounts: Entries) -> bool:
    return any(land_take.PAIRS[change.position] for change in amounts.changes_ha_per_year)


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
                is_local[held] |= has_land_take_among_changes(amounts)
        if amounts.land_take_ha_per_year is not None:
            rows, is_own = _with_land_take(scope, rows, area_ha, sealed_share)
            has_total[held], has_own_total = True, has_own_total or is_own
    if has_own_total or is_local.any():  # a member whose figure is its default has then measured it
        is_local |= has_total
    return EnteredChanges(rows, are_own, has_own_total, is_local)


def _with_pairs(scope: Scope, rows: Changes) -> tuple[Changes, Mask]:
    """Shares each change as its default is or, with none, by area. Also gives the pairs that are not the default."""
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
    """Sets a scope's land take to its entered figure, and tells whether that is not the default."""
    taken_ha, is_held = scope.amounts.land_take_ha_per_year or 0, scope.rows_of(rows)
    held = rows.select(is_held)
    try:
        taken = land_take.set_to(taken_ha, held, area_ha * scope.holds[:, None], sealed_share)
    except InvalidInput as error:
        raise InvalidInput(error.under(member_path(scope.member))) from None
    is_own = differs(np.array(taken_ha), np.array(land_take.ha_per_year(held)))
    return rows.select(~is_held).plus(taken), bool(is_own)
