"""Shares out between units the amounts that are entered for a whole territory, or for one of its members."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from . import areas
from ._inputs import Entries, member_path
from .arrays import Array, Mask
from .changes import Changes
from .french import listing
from .units import Units
from .validation import InvalidInput, Problem, quote


def differs(entered: Array, default: Array) -> Mask:
    """Entering a default again is no change, whatever a spreadsheet did to its last digits."""
    return ~(np.abs(entered - default) <= 1e-6 + 1e-9 * np.abs(default)) & ~np.isnan(entered)


class Scope(NamedTuple):
    """Some amounts, and the units that they are entered for."""

    member: str  # its code; empty for the whole territory
    amounts: Entries
    holds: Mask
    extent_ha: Array  # of every unit

    def shares(self, defaults: Array) -> Array:
        """The share of an amount that each unit of this scope takes. `defaults` covers every unit."""
        return areas.shares(defaults[self.holds], self.extent_ha[self.holds])

    def rows_of(self, rows: Changes) -> Mask:
        return self.holds[rows.unit]


def scopes_of(units: Units, extent_ha: Array, settings: Entries) -> list[Scope]:
    """The whole territory's scope, then each member's. No amount is in both."""
    found = [Scope("", settings, np.ones(len(units), bool), extent_ha)]
    _check_members(units, settings)
    for code, amounts in settings.members.items():
        found.append(Scope(code, amounts, units.of_member(code), extent_ha))
    return found


def _check_members(units: Units, settings: Entries) -> None:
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
    entered_in: Callable[[Entries], Mapping[str, float]],
    weights: Array | None = None,
) -> Array:
    """`default` is unit × key. An amount is shared as `weights` or else its default is; failing these, by area."""
    weights = default if weights is None else weights
    values, positions = default.copy(), {key: n for n, key in enumerate(keys)}
    for scope in scopes:
        for key, amount in entered_in(scope.amounts).items():
            if (position := positions.get(key)) is not None:
                values[scope.holds, position] = amount * scope.shares(weights[:, position])
    return values


def with_all(scopes: list[Scope], setting: str, keys: Iterable[str]) -> Mask:
    """The units for which a setting has every one of these keys."""
    lacking = set(keys) - set(getattr(scopes[0].amounts, setting))
    is_entered = np.zeros_like(scopes[0].holds)
    for scope in scopes:
        is_entered[scope.holds] = lacking <= set(getattr(scope.amounts, setting))
    return is_entered


def given_for(scopes: list[Scope], setting: str) -> Mask:
    """The units for which a setting has some figure, even 0."""
    is_given = np.zeros_like(scopes[0].holds)
    for scope in scopes:
        is_given[scope.holds] |= getattr(scope.amounts, setting) not in (None, {})
    return is_given
