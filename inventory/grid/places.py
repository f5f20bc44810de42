"""A place is a commune within an EPCI. Its key is one number, which sorts as its codes do."""

import re

import numpy as np
from numpy.typing import NDArray

from inventory.imports import numbers

_EPCI_BITS = 32


def commune_number(text: str) -> int | None:
    """The commune's part of a place's key, or None if `text` is not an Insee code.

    Short codes are accepted, since a spreadsheet drops the leading zero of 01001.
    """
    code = numbers.as_code(text).upper()
    return int(code, 36) << _EPCI_BITS if re.fullmatch(r"[0-9]{1,5}|2[AB][0-9]{3}", code) else None


def codes_of(key: int) -> tuple[str, str]:
    commune, epci = divmod(key, 1 << _EPCI_BITS)
    return np.base_repr(commune, 36).zfill(5), str(epci)


def communes_of(keys: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The keys without their EPCI."""
    return keys >> np.uint64(_EPCI_BITS) << np.uint64(_EPCI_BITS)
