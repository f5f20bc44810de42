"""Gathers what is wrong with the files, so that all of it is reported at once."""

from inventory.engine.french import listing
from inventory.engine.validation import InvalidInput, Problem

_MOST_PLACES_NAMED = 200  # for one and the same fault
_NOISE = 1e-6  # sums of fractions leave amounts such as -1e-15


class Problems:
    def __init__(self) -> None:
        self._places: dict[tuple[str, str], list[str]] = {}

    def add(self, file: str, place: str, message: str) -> None:
        """Records a fault. `place` is a row or a record, or is empty if the fault is the whole file's."""
        self._places.setdefault((file, message), []).append(place)

    def raise_if_any(self) -> None:
        found = [
            Problem(f"{file}, {listing(places, _MOST_PLACES_NAMED)}" if any(places) else file, text)
            for (file, text), places in self._places.items()
        ]
        if found:
            raise InvalidInput(found)


def checked_amount(value: float, most: float) -> float:
    """Raises ValueError unless it lies between 0 and `most`, which catches a wrong unit."""
    if value < -_NOISE:
        raise ValueError(f"{value:g} est négatif.")
    if value > most:
        raise ValueError(f"{value:g} est démesuré pour une commune : vérifiez l’unité.")
    return max(float(value), 0.0)
