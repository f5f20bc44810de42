"""Turns the publishers' files into the rows and the packed figures of `communes-2026`."""

import io
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from arro3.io import read_parquet

from inventory.engine import land, terms
from inventory.engine.arrays import Array
from inventory.engine.units import COVER_INDEX
from refdata import national
from refdata.departments import REGION_OF
from refdata.models import Territory

from . import packing, sharing
from .geography import Geography

_WOOD_SHARES = ("feuillus", "coniferes", "melangees", "landes", "maquis", "veg_mutation")
_SHARES = [f"part_{name}" for name in ("artificialise", "agricole", *_WOOD_SHARES, "combustible")]


def territories_and_figures(files: Mapping[str, bytes]) -> tuple[list[Territory], bytes]:
    """The EPCIs and EPTs, and the communes' figures as `packing` stores them."""
    places = Geography(files)
    former = national.Published(files)
    parent, parents = pd.factorize(places.records["parent"], sort=True)
    shared = sharing.Sharing(
        _parents(former, parents),
        parent,
        pd.factorize(places.communes["DEP"], sort=True)[0],
        *_keys(files["communes.parquet"], places),
    )
    profile, profiles = _profiles(places)
    by_group = pd.DataFrame(shared.cover_ha.T).groupby(
        [*map(land.CORINE_GROUPS.get, sharing.CODES)]
    )
    cover = by_group.sum().T
    former_epci, former_epcis = pd.factorize(places.former["epci"], sort=True)
    arrays = {
        "parent": parent,
        "parent_size": (np.bincount(parent) * shared.sound)[parent],
        "population": places.population.to_numpy(float),
        "cover_ha": _on_class_axis(cover),
        "unclassified_ha": cover[land.UNCLASSIFIED].to_numpy(),
        "hedgerows_ha": shared.hedgerows_ha,
        "inventory_ha": shared.inventory_ha,
        "profile": profile,
        "former_epci": former_epci,
        "former_commune": places.codes.get_indexer(pd.Index(places.former["commune"])),
        **_changes(files["clc18-change-by-commune.csv"], places),
    }
    mainland = places.memberships["commune"].isin(places.codes)
    members = places.memberships[mainland].assign(
        position=lambda rows: places.codes.get_indexer(pd.Index(rows["commune"]))
    )
    texts = {
        "codes": places.codes.tolist(),
        "names": places.communes["LIBELLE"].tolist(),
        "profiles": profiles,
        "members": {siren: sorted(rows) for siren, rows in members.groupby("siren")["position"]},
        "parents": parents.tolist(),
        "successors": places.successors,
        "former_epcis": former_epcis.tolist(),
        "former_epci_names": former.names,
        "former_names": places.former_names(),
        "overseas": sorted({*places.overseas["LIBELLE"], *places.memberships[~mainland]["name"]}),
    }
    packed = packing.pack(arrays, texts)
    area_ha = shared.cover_ha.sum(axis=1)
    territories = [_territory(rows, places, area_ha) for _, rows in members.groupby("siren")]
    return territories, packed


def _parents(former: national.Published, codes: "pd.Index[str]") -> sharing.Parents:
    return sharing.Parents(
        former.cover_by_code.reindex(index=codes, columns=sharing.CODES).to_numpy(),
        former.inventory.reindex(index=codes, columns=land.FORESTS).to_numpy(),
        former.hedgerows["hedgerows"].reindex(codes).to_numpy(),
        former.total_areas.reindex(codes).to_numpy(float),
        codes.isin(national.BORROWED_COVER),
    )


def _keys(content: bytes, places: Geography) -> tuple[Array, Array]:
    """Each commune's area and shares by key. The file is made for another purpose: its other columns are unsafe."""
    table = read_parquet(io.BytesIO(content)).read_all()
    columns = {name: table[name].to_pylist() for name in ("superficie_km2", *_SHARES)}
    frame = pd.DataFrame(columns, table["code_insee"].to_pylist(), dtype=float).reindex(
        places.codes
    )
    area_km2, artificial, farmland, *woods, combustible = frame.to_numpy().T
    shares = sharing.key_shares(artificial, farmland, np.column_stack(woods), combustible)
    return np.maximum(100 * area_km2, sharing.LEAST_AREA_HA), shares


def _on_class_axis(cover: pd.DataFrame) -> Array:
    on_axis = np.zeros((len(cover), len(land.KEYS)))
    for group in cover.columns.drop(land.UNCLASSIFIED):
        on_axis[:, COVER_INDEX[group]] = cover[group]
    return on_axis


def _changes(content: bytes, places: Geography) -> dict[str, Any]:
    rows = pd.read_csv(io.BytesIO(content), dtype=str)
    index = {code: COVER_INDEX.get(group, -1) for code, group in land.CORINE_GROUPS.items()}
    columns = {
        "change_unit": places.codes.get_indexer(pd.Index(places.today(rows["commune"]))),
        "change_origin": rows["code12"].map(index).to_numpy(int),
        "change_target": rows["code18"].map(index).to_numpy(int),
    }
    kept = np.min(list(columns.values()), axis=0) >= 0
    columns["change_ha_per_year"] = rows["area"].to_numpy(float) / national.CHANGE_YEARS
    return {name: column[kept] for name, column in columns.items()}


def _profiles(places: Geography) -> tuple[Any, list[Any]]:
    """Each commune's position among the distinct (département, soil zone, forest groups)."""
    records = places.records
    own = [set(cell.split(",")) & set(terms.FOREST_GROUPS) for cell in records["code_groupeser"]]
    of_parent: dict[str, set[str]] = {}
    for parent, groups in zip(records["parent"], own, strict=True):
        of_parent.setdefault(parent, set()).update(groups)
    keys = [
        (department, zone, tuple(sorted(groups or of_parent[parent])))
        for department, zone, parent, groups in zip(
            places.communes["DEP"], records["zpc"], records["parent"], own, strict=True
        )
    ]
    positions = {key: position for position, key in enumerate(sorted(set(keys)))}
    return np.array([positions[key] for key in keys]), list(positions)


def _territory(rows: pd.DataFrame, places: Geography, area_ha: Array) -> Territory:
    positions, first = rows["position"].to_numpy(), rows.iloc[0]
    department = national.commonest(places.communes["DEP"].iloc[positions].tolist())
    records = places.records.iloc[positions]
    groups = ",".join(records["code_groupeser"]).split(",")
    grecos = Counter(sorted(group[0] for group in groups if group in terms.FOREST_GROUPS))
    return Territory(
        code=first["siren"],
        name=first["name"],
        kind=first["kind"],
        department=department,
        region=REGION_OF[department],
        soil_zone=national.commonest(records["zpc"].tolist()),
        greco=max(grecos, key=grecos.__getitem__, default=""),
        commune_count=len(rows),
        population=int(places.population.iloc[positions].sum()),
        total_area_ha=float(area_ha[positions].sum()),
        figures={},
    )
