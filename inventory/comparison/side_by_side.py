"""Up to twenty territories or studies, each with its own result."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from inventory.diagnostics import diagnose, name_in
from inventory.engine.result import Result
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput, Problem
from inventory.territories import select
from refdata.catalog import Catalog

MOST = 20
NAME_OF = "name."


class Saved(Protocol):
    """A study's revision."""

    @property
    def title(self) -> Any: ...
    @property
    def result(self) -> Result | None: ...


def codes_of(items: Sequence[str]) -> list[str]:
    return [code for item in items for code in item.replace("+", " ").split()]


def names_in(query: Mapping[str, Any]) -> dict[str, str]:
    """The names that an address gives to the compared items: `name.a+b` names the item `a+b`."""
    given = (key for key in query if key.startswith(NAME_OF))
    names = {
        key.removeprefix(NAME_OF).replace(" ", "+"): name_in({"name": query[key]}) for key in given
    }
    return {item: name for item, name in names.items() if name}


def results(
    catalog: Catalog,
    items: Sequence[str],
    settings: Settings,
    revisions: Sequence[Saved],
    names: Mapping[str, str] | None = None,
) -> list[Result]:
    """The results of items, then of studies. An item is a code, or several joined by +, and may be named.

    Studies keep the settings that they were saved with.
    """
    named = {frozenset(codes_of([item])): name for item, name in (names or {}).items()}
    if not 0 < len(items) + len(revisions) <= MOST:
        raise InvalidInput.at(
            "territories", f"Une comparaison porte sur 1 à {MOST} territoires ou études."
        )
    territories, problems = [], []
    for position, item in enumerate(items):
        try:
            codes = codes_of([item]) or [item]
            territories.append(select(catalog, codes).named(named.get(frozenset(codes))))
        except InvalidInput as error:
            problems += [
                Problem(f"territories.{position}", problem.message) for problem in error.problems
            ]
    problems += [
        Problem(f"studies.{position}", f"L’étude « {saved.title} » n’a pas encore de résultat.")
        for position, saved in enumerate(revisions)
        if saved.result is None
    ]
    if problems:
        raise InvalidInput(problems)
    return [diagnose(territory, settings) for territory in territories] + [
        r.result for r in revisions if r.result
    ]
