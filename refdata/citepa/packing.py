"""An edition's records as one NumPy archive. Loaded editions hold this format, so it must stay readable.

Names, populations and total areas are not in it: they are those of the edition that it takes its
territories from.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from inventory.engine import land, terms
from inventory.engine.arrays import Array, Index, summed_by
from inventory.engine.changes import Changes, CoverChanges
from inventory.engine.methods import CORRECTED
from inventory.engine.references import References
from inventory.engine.units import Profiles, Records, Unit, Units, profiles_of
from refdata.communes import packing
from refdata.communes.directory import Directory

from .coverage import Coverage, Gaps
from .forest_mixes import Mix, Stand, references_of
from .land_file import Record

_Key = TypeVar("_Key", bound=Hashable)


class Piece(NamedTuple):
    """A record, with what the two other files say of it."""

    commune: int  # the position of the commune that it lies in today
    record: Record
    inventory_ha: Array  # by forest class
    mix: Mix
    hedgerows_km: float


def pack(pieces: Sequence[Piece], gaps: Gaps) -> bytes:
    """Packs the records as one NumPy archive. `pieces` must be in the order of their communes."""
    records = [piece.record for piece in pieces]
    site, sites = _numbered((r.department, r.region, r.soil_zone) for r in records)
    mix, mixes = _numbered(piece.mix for piece in pieces)
    stand, stands = _numbered(stand for each in mixes for stand, _ in each)
    weights = np.array([weights for each in mixes for _, weights in each], float)
    changes = np.array([change for record in records for change in record.changes]).reshape(-1, 3)
    unit = np.repeat(np.arange(len(records)), [len(record.changes) for record in records])
    origin, target = changes[:, :2].T.astype(np.uint8)
    counted = CORRECTED.counted_changes[origin, target] > 0
    arrays = {
        "commune": np.array([piece.commune for piece in pieces]),
        "cover_ha": np.array([record.area_ha for record in records], float),
        "inventory_ha": np.array([piece.inventory_ha for piece in pieces]),
        "hedgerows_km": np.array([piece.hedgerows_km for piece in pieces], float),
        "site": site,
        "mix": mix,
        "mix_of_row": np.repeat(np.arange(len(mixes)), [len(each) for each in mixes]),
        "stand_of_row": stand,
        "weights_of_row": weights.reshape(-1, len(land.FORESTS)),
        # Small integers: every web process holds a million of each.
        "change_unit": unit[counted].astype(np.int32),
        "change_origin": origin[counted],
        "change_target": target[counted],
        "change_ha_per_year": changes[counted, 2],
    }
    texts = {"sites": sites, "stands": stands, "mix_count": len(mixes), "gaps": asdict(gaps)}
    return packing.pack(arrays, texts)


def _numbered(keys: Iterable[_Key]) -> tuple[Index, list[_Key]]:
    """Each key's position among the distinct ones, and those."""
    positions: dict[_Key, int] = {}
    numbers = [positions.setdefault(key, len(positions)) for key in keys]
    return np.array(numbers, np.intp), list(positions)


def unpack(packed: bytes, references: References, directory: Directory) -> tuple[Units, Coverage]:
    """Reads a unit for each of the directory's communes. One that the edition does not hold has no record."""
    arrays, texts = packing.opened(packed)
    communes, owner = directory.units, arrays["commune"]
    count = np.bincount(owner, minlength=len(communes))
    first = count.cumsum() - count

    def by_commune(amounts: Array) -> Array:
        return summed_by(owner, amounts, len(communes))

    land_ha = arrays["cover_ha"].sum(axis=1)
    commune_land_ha = by_commune(land_ha)
    share = np.divide(
        land_ha, commune_land_ha[owner], out=1 / count[owner], where=commune_land_ha[owner] > 0
    )
    # Rock and ice are not in the file. A commune's total area is too rough to tell them alone.
    bare_ha = np.clip(communes.total_area_ha - commune_land_ha, 0, communes.unclassified_ha)
    bare_ha *= commune_land_ha > 0
    profile, profiles = _profiles(arrays, texts, references)
    records = Units(
        codes=communes.codes[owner],
        names=communes.names[owner],
        population=np.where(first[owner] == np.arange(len(owner)), communes.population[owner], 0),
        total_area_ha=communes.total_area_ha[owner] * share,
        cover_ha=arrays["cover_ha"],
        unclassified_ha=bare_ha[owner] * share,
        hedgerows_km=arrays["hedgerows_km"],
        inventory_ha=arrays["inventory_ha"],
        cover_changes=CoverChanges.by_class(
            Changes(*(arrays[f"change_{f}"] for f in Changes._fields))
        ),
        profile=profile,
        profiles=profiles,
        commune_count=int(np.count_nonzero(count)),
        **_nothing_estimated(len(owner)),
    )
    units = replace(
        communes,
        cover_ha=by_commune(records.cover_ha),
        unclassified_ha=bare_ha,
        hedgerows_km=by_commune(arrays["hedgerows_km"]),
        inventory_ha=by_commune(records.inventory_ha),
        cover_changes=records.cover_changes.take(first[:0]),  # they are the records'
        records=Records(records, first, count),
        **_nothing_estimated(len(communes)),
    )
    return units, Coverage(directory, count > 0, Gaps(**texts["gaps"]))


def _nothing_estimated(count: int) -> dict[str, Any]:
    """The fields that only other editions fill."""
    return {
        "borrowed_cover": np.zeros(count, bool),
        "described": np.zeros(count, bool),
        "parent": np.arange(count),
        "parent_size": np.broadcast_to(1, count),
        "hedgerows_ha": np.broadcast_to(0.0, count),
        "harvest_m3_per_year": np.broadcast_to(np.nan, (count, len(terms.WOOD_USES))),
    }


def _profiles(
    arrays: dict[str, Any], texts: dict[str, Any], references: References
) -> tuple[Index, Profiles]:
    """Each record's profile, and the profiles: one for each pair of a site and a mix of forests."""
    sites = []
    for department, region, zone in texts["sites"]:
        figures = {"soil": references.row("soil_by_zone", zone)}
        sites.append(Unit("", "", region, zone, 0, None, figures, department=department))
    rows = (arrays[f"{name}_of_row"] for name in ("mix", "stand", "weights"))
    mix_of_row, stand_of_row, weights = rows
    stands, mix_count = [Stand(*stand) for stand in texts["stands"]], texts["mix_count"]
    by_mix = references_of(stands, mix_of_row, stand_of_row, weights, mix_count, references)
    pairs, profile = np.unique(arrays["site"] * mix_count + arrays["mix"], return_inverse=True)
    unused = np.empty((len(pairs), 0))
    return profile, replace(
        profiles_of(sites, references).take(pairs // mix_count),
        own_forests=unused,
        greco_weights=unused,
        mixed_forests=by_mix[pairs % mix_count],
    )
