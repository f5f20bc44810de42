"""The ways in which an edition's units are stored, and how each is read back for the engine."""

from collections.abc import Callable
from typing import NamedTuple

from inventory.engine.references import References
from inventory.engine.units import Unit, Units, stack

from .citepa import packing as records
from .citepa.coverage import Coverage
from .communes import packing
from .communes.directory import Directory
from .models import CommuneFigures, Edition, Territory


class Stored(NamedTuple):
    units: Units
    directory: Directory | None = None  # if they are communes: which of them each code stands for
    coverage: Coverage | None = None  # if that directory is another edition's


class UnitKind(NamedTuple):
    are_communes: bool
    # The third argument is the directory of the edition that this one has its territories from, if any.
    read: Callable[[Edition, References, Directory | None], Stored]


def _read_epcis(edition: Edition, references: References, borrowed: Directory | None) -> Stored:
    rows = Territory.objects.filter(edition=edition).order_by("code")
    facts = rows.values(*(name for name in Unit._fields if name != "described"))
    return Stored(stack((Unit(**row) for row in facts.iterator(chunk_size=100)), references))


def _read_communes(edition: Edition, references: References, borrowed: Directory | None) -> Stored:
    return Stored(*packing.unpack(_packed(edition), references))


def _read_records(edition: Edition, references: References, borrowed: Directory | None) -> Stored:
    assert borrowed
    units, coverage = records.unpack(_packed(edition), references, borrowed)
    return Stored(units, borrowed, coverage)


def _packed(edition: Edition) -> bytes:
    return bytes(CommuneFigures.objects.get(edition=edition).packed)


BY_EPCI = UnitKind(are_communes=False, read=_read_epcis)
BY_COMMUNE = UnitKind(are_communes=True, read=_read_communes)
BY_RECORD = UnitKind(are_communes=True, read=_read_records)
