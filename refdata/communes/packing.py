"""The communes' figures as one NumPy archive.

As 34,746 rows of JSON they would take each new process seconds to read, and scatter its memory.
Loaded editions hold this format, so it must stay readable.
"""

import io
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from inventory.engine import terms
from inventory.engine.changes import Changes, CoverChanges
from inventory.engine.references import References
from inventory.engine.units import Unit, Units, profiles_of
from refdata.departments import REGION_OF

from .directory import Directory

_AS_PACKED = (
    "parent",
    "parent_size",
    "population",
    "cover_ha",
    "unclassified_ha",
    "hedgerows_ha",
    "inventory_ha",
    "profile",
)


def pack(arrays: Mapping[str, Any], texts: Mapping[str, Any]) -> bytes:
    out = io.BytesIO()
    encoded = np.frombuffer(json.dumps(texts, ensure_ascii=False).encode(), np.uint8)
    np.savez_compressed(out, texts=encoded, **arrays)
    return out.getvalue()


def opened(packed: bytes) -> tuple[dict[str, Any], dict[str, Any]]:
    """The arrays and the texts that `pack` was given."""
    with np.load(io.BytesIO(packed)) as archive:
        arrays = dict(archive)
    for array in arrays.values():
        array.flags.writeable = False  # shared by every request
    return arrays, json.loads(arrays.pop("texts").tobytes())


def unpack(packed: bytes, references: References) -> tuple[Units, Directory]:
    arrays, texts = opened(packed)
    count = len(texts["codes"])
    units = Units(
        codes=np.array(texts["codes"], object),
        names=np.array(texts["names"], object),
        borrowed_cover=np.zeros(count, bool),
        described=np.zeros(count, bool),
        total_area_ha=arrays["cover_ha"].sum(axis=1) + arrays["unclassified_ha"],
        # Harvests are published by EPCI only: here they always follow from the inventory.
        harvest_m3_per_year=np.broadcast_to(np.nan, (count, len(terms.WOOD_USES))),
        cover_changes=CoverChanges.of(Changes(*(arrays[f"change_{f}"] for f in Changes._fields))),
        profiles=profiles_of((_profile(references, *key) for key in texts["profiles"]), references),
        commune_count=count,
        **{name: arrays[name] for name in _AS_PACKED},
    )
    return units, Directory(units, texts, arrays["former_epci"], arrays["former_commune"])


def _profile(references: References, department: str, zone: str, groups: list[str]) -> Unit:
    figures = {
        "soil": references.row("soil_by_zone", zone),
        "greco_weights": dict.fromkeys(groups, 1.0),
    }
    return Unit("", "", REGION_OF[department], zone, 0, None, figures, department=department)
