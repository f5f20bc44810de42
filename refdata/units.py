"""The two ways in which an edition's units are stored, and how each is read back for the engine."""

from collections.abc import Callable
from typing import NamedTuple

from inventory.engine.references import References
from inventory.engine.units import Unit, Units, stack

from .communes import packing
from .communes.directory import Directory
from .models import CommuneFigures, Edition, Territory


class UnitKind(NamedTuple):
    are_communes: bool
    # Gives the units and, if they are communes, which of them each code stands for.
    read: Callable[[Edition, References], tuple[Units, Directory | None]]


def _read_epcis(edition: Edition, references: References) -> tuple[Units, None]:
    rows = Territory.objects.filter(edition=edition).order_by("code")
    facts = rows.values(*(name for name in Unit._fields if name != "described"))
    return stack((Unit(**row) for row in facts.iterator(chunk_size=100)), references), None


def _read_communes(edition: Edition, references: References) -> tuple[Units, Directory]:
    return packing.unpack(bytes(CommuneFigures.objects.get(edition=edition).packed), references)


BY_EPCI = UnitKind(are_communes=False, read=_read_epcis)
BY_COMMUNE = UnitKind(are_communes=True, read=_read_communes)
