"""Keeps what users and scripts see in its usual order, whichever declaration each item comes from."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")


def in_order(items: Iterable[T], names: Sequence[str], name_of: Callable[[T], str]) -> list[T]:
    """Sorts items as `names` lists them. Those that it does not list come last, as they were given."""
    ranks = {name: rank for rank, name in enumerate(names)}
    return sorted(items, key=lambda item: ranks.get(name_of(item), len(ranks)))
