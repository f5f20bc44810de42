"""The builder's lines. Each is one lever, but for the law's path, which is two."""

from collections.abc import Sequence
from typing import Any

from inventory.engine._levers.land_take import LAW_PATH_TITLE, law_path_among

_STEPS = {"up": -1, "down": 1}


def grouped(levers: Sequence[dict[str, Any]]) -> list[list[int]]:
    """The positions of each line's levers, as they are typed."""

    def read(text: Any) -> Any:
        return int(text) if isinstance(text, str) and text.isdecimal() and len(text) < 5 else text

    path = law_path_among([{name: read(text) for name, text in lever.items()} for lever in levers])
    return [path if n in path else [n] for n in range(len(levers)) if n not in path[1:]]


def moved(levers: list[dict[str, Any]], action: str) -> list[dict[str, Any]]:
    """The levers after an action such as "up:3", which names a line by its first lever."""
    verb, _, first = action.partition(":")
    lines = grouped(levers) if verb in _STEPS else []
    rank = next((n for n, own in enumerate(lines) if str(own[0]) == first), None)
    if rank is None:
        return levers
    lines.insert(max(rank + _STEPS[verb], 0), lines.pop(rank))
    return [levers[position] for own in lines for position in own]


def shown(
    typed: Sequence[dict[str, Any]], levers: list[dict[str, Any]], figures: dict[int, str]
) -> list[dict[str, Any]]:
    """What `_lever.html` shows of each line, from its levers' fields and its tonnes and euros."""
    return [
        {
            "levers": [levers[position] for position in own],
            "title": LAW_PATH_TITLE if own[1:] else levers[own[0]]["title"],
            "positions": ",".join(map(str, own)),
            "figures": figures.get(own[0], ""),
            "open": any(levers[position]["open"] for position in own),
        }
        for own in grouped(typed)
    ]
