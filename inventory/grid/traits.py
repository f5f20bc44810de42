"""Packs a cell's four traits into one number, and fills a blank one with its commune's commonest."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inventory.engine.grid.inventory import TRAITS
from inventory.engine.validation import InvalidInput, Problem

from . import places, writing
from .findings import FILES

FILLED = "vide : la valeur la plus fréquente de la commune est prise"
_FLAGS = 12  # the first of four bits, one for each trait, that are set where it is blank
_BITS = np.arange(_FLAGS, _FLAGS + len(TRAITS))[:, None]
Packed = NDArray[np.uint16]


def pack(values: NDArray[Any]) -> Packed:
    """One number for each cell, from `values`, which is trait × cell and negative where blank."""
    blanks = ((values < 0) << _BITS).sum(axis=0)
    return np.asarray(np.ravel_multi_index(tuple(values.clip(0)), TRAITS) + blanks, np.uint16)


def _unpack(packed: NDArray[Any]) -> NDArray[Any]:
    values = np.array(np.unravel_index(packed % (1 << _FLAGS), TRAITS))
    return np.where(packed >> _BITS & 1, -1, values)


def census(keys: NDArray[np.uint64], packed: Packed) -> list[tuple[int, int]]:
    """Counts the cells that have each set of traits in each commune.

    Each pair is a number that combines the commune's key with the packed traits, and its count.
    """
    kinds, counts = np.unique(places.communes_of(keys) | packed, return_counts=True)
    return list(zip(kinds.tolist(), counts.tolist(), strict=True))


def commonest(censuses: Iterable[tuple[int, int]]) -> dict[str, list[int]]:
    """The commonest value of each trait, by commune's key. A tie goes to the lowest value."""
    kinds, counts = np.array(list(censuses), np.uint64).T
    # The low 16 bits are the packed traits, and the others the commune's key.
    values = _unpack((kinds % (1 << 16)).astype(np.int64)).T
    tallies: dict[int, NDArray[Any]] = defaultdict(lambda: np.zeros((len(TRAITS), max(TRAITS) + 1)))
    for commune, own, count in zip(
        places.communes_of(kinds).tolist(), values, counts.tolist(), strict=True
    ):
        tallies[commune][np.arange(len(TRAITS)), own] += count  # blanks go in the last column
    problems = [
        Problem(
            FILES["cells"], f"{name} est vide dans toute la commune {places.codes_of(commune)[0]}."
        )
        for commune, tally in tallies.items()
        for name, row in zip(writing.TRAITS, tally, strict=True)
        if not row[:-1].any()
    ]
    if problems:
        raise InvalidInput(problems[:30])
    return {
        str(commune): tally[:, :-1].argmax(axis=1).tolist() for commune, tally in tallies.items()
    }


def filled(keys: NDArray[np.uint64], packed: Packed, usual: Mapping[str, list[int]]) -> Packed:
    if not usual:
        return packed
    communes, positions = np.unique(places.communes_of(keys), return_inverse=True)
    values = _unpack(packed.astype(np.int64))
    own = np.array([usual[str(c)] for c in communes.tolist()])
    return pack(np.where(values < 0, own[positions].T, values))
