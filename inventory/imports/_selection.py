"""The option `select`, which gives each column one value to read, or several."""

from collections.abc import Iterable, Mapping

from inventory.engine.french import fold

Selection = Mapping[str, str | list[str]]


def values_of(chosen: str | list[str]) -> list[str]:
    return [chosen] if isinstance(chosen, str) else chosen


def folded(chosen: str | list[str]) -> set[str]:
    return set(map(fold, values_of(chosen)))


def merged(selections: Iterable[Selection]) -> dict[str, str | list[str]]:
    """The values of them all, so that an option that is given twice loses none."""
    found: dict[str, list[str]] = {}
    for name, chosen in (item for selection in selections for item in selection.items()):
        found[name] = list(dict.fromkeys([*found.get(name, ()), *values_of(chosen)]))
    return {name: values if values[1:] else values[0] for name, values in found.items()}
