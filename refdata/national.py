"""Turns ADEME's files of November 2022 into the territories and communes of `epci-2022`."""

import io
import re
from collections import Counter, defaultdict
from collections.abc import Mapping

import pandas as pd

from inventory.engine import land, terms

from .builtin import Tables
from .models import Commune, Territory

CHANGE_YEARS = 6  # 2012 to 2018
BORROWED_COVER = ("1", "2", "3", "4", "241400761")
# cities.csv gives these territories no commune.
_DEPARTMENTS = {
    **{"1": "22", "2": "29", "3": "49", "4": "85", "200072122": "77", "247700024": "77"},
    **{"241400761": "14", "243800455": "38", "246900633": "69"},
}
ARRONDISSEMENT = r"751\d\d|6938\d|132\d\d"

_SOILS = {"cultures": "cropland", "prairies": "grassland", "forêts": "forest"}
_FOREST_TYPES = dict(zip(("Feuillu", "Conifere", "Mixte"), land.FORESTS, strict=False))
_INVENTORY = dict(
    zip(("feuillus", "coniferes", "mixtes", "peupleraies"), land.FORESTS, strict=True)
)
_FOREST_COLUMNS = {
    "forest_live": "stock",
    "forest_production": "PRODUCTION (m3.ha-1.an-1)",
    "forest_harvest_m3": "PRELEVEMENT (m3.ha-1.an-1)",
    "forest_mortality": "MORTALITE (m3.ha-1.an-1)",
    "forest_net_growth": "BILAN_CARB (tC.ha-1.an-1)",
    "forest_tc_per_m3": "Fexp (VOL -> CARB)",
}
_HARVESTS = {
    "recolteBo": "timber",
    "recolteBi": "industrial",
    "RECOLTE TOTALE BE (m3/an)": "energy",
}


class Published:
    """The tables that both editions read, by SIREN."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self.epcis = _table(files["epci.csv"], "code")
        self.names = {
            str(code): re.sub(r"_(\d\d)$", r" (\1)", name)
            for code, name in self.epcis["nom"].items()
        }
        self.forests = _table(files["biomass-forets.csv"], "siren", "type")
        self.total_areas = self.forests["SUPERFICIE_EPCI"].groupby("siren").first()
        # A wholly empty row is missing data.
        cover = _table(files["clc18.csv"], "siren").dropna(how="all")
        self.cover_by_code = cover[list(land.CORINE_GROUPS)].astype(float).fillna(0)
        self.inventory = _select(_table(files["ign19.csv"], "siren"), _INVENTORY)
        self.hedgerows = _select(_table(files["surface-haies.csv"], "siren"), {"area": "hedgerows"})


def read(files: Mapping[str, bytes], tables: Tables) -> tuple[list[Territory], list[Commune]]:
    published = Published(files)
    regions = _table(files["biomass-hors-forets.csv"], "siren")["CODE_REG"]
    figures = _figures(files, published)
    communes = _communes(files["cities.csv"])
    territories = []
    for row in published.epcis.reset_index().to_dict("records"):
        code = row["code"]
        territory = Territory(
            code=code,
            name=published.names[code],
            kind=row["nature"],
            region=str(int(regions[code])),
            commune_count=row["nombreCommunes"],
            population=row["populationTotale"],
            total_area_ha=float(published.total_areas[code]) or None,
            borrowed_cover=code in BORROWED_COVER,
            figures=figures[code],
        )
        _locate(territory, communes.get(code, []), tables)
        territories.append(territory)
    return territories, [commune for members in communes.values() for commune in members]


def _table(content: bytes, *keys: str) -> pd.DataFrame:
    frame = pd.read_csv(
        io.BytesIO(content),
        encoding="utf-8-sig",
        dtype=dict.fromkeys(keys, str),
        usecols=lambda name: not str(name).startswith("Unnamed"),
    )
    frame = frame.rename(columns=lambda name: " ".join(name.replace("\u2219", ".").split()))
    frame = frame[frame[keys[0]].str.isdigit().fillna(False)]  # blank rows, and France's
    return frame.drop_duplicates(list(keys)).set_index(list(keys))


def _select(frame: pd.DataFrame, keys_by_column: Mapping[str, str]) -> pd.DataFrame:
    """Renames columns to our keys, and sums those that share one. An empty cell is 0."""
    chosen = frame[list(keys_by_column)].astype(float).fillna(0)
    return chosen.T.groupby(list(keys_by_column.values())).sum().T


def _figures(files: Mapping[str, bytes], published: Published) -> dict[str, Tables]:
    def table(name: str, *keys: str) -> pd.DataFrame:
        return _table(files[f"{name}.csv"], "siren", *keys)

    biomass = {
        c.ademe_area_name.replace("_", " "): c.key for c in land.CLASSES if c.family != "forest"
    }
    frames = {
        "land_cover": _select(published.cover_by_code, land.CORINE_GROUPS),
        "cover_changes": _changes(table("clc18-change")),
        "hedgerows": published.hedgerows,
        "soil": _select(table("ground"), _SOILS),
        "biomass": _select(table("biomass-hors-forets"), biomass),
        "forest_inventory": published.inventory,
        **_forests(published.forests, table("biomasse-forets-peupleraies")),
        "harvest": _select(table("produits-bois", "composition"), _HARVESTS).groupby("siren").sum(),
    }
    figures: dict[str, Tables] = defaultdict(dict)
    for quantity, frame in frames.items():
        sparse = quantity == "cover_changes"
        for code, row in frame.to_dict("index").items():
            figures[str(code)][quantity] = {str(k): v for k, v in row.items() if v or not sparse}
    return figures


def _changes(frame: pd.DataFrame) -> pd.DataFrame:
    pairs = {
        column: "/".join(land.CORINE_GROUPS[code] for code in column.split("-"))
        for column in frame.columns
        if re.fullmatch(r"\d{3}-\d{3}", column)
    }
    return _select(frame, pairs) / CHANGE_YEARS


def _forests(stands: pd.DataFrame, poplars: pd.DataFrame) -> dict[str, pd.DataFrame]:
    # The header of the stands' production leaves out "per year".
    stands = stands.rename(columns={"PRODUCTION (m3.ha-1)": _FOREST_COLUMNS["forest_production"]})
    poplars = poplars.rename(columns={"carbonDensity": "stock"})
    return {
        quantity: _select(stands[column].unstack(), _FOREST_TYPES).assign(
            forest_poplar=poplars[column].fillna(0)
        )
        for quantity, column in _FOREST_COLUMNS.items()
    }


def _communes(content: bytes) -> dict[str, list[Commune]]:
    """The communes of 2018, by the SIREN of their EPCI, which may not be in the edition."""
    frame = pd.read_csv(io.BytesIO(content), sep=";", dtype=str, keep_default_na=False)
    communes = defaultdict(list)
    for row in frame[~frame["city_code"].str.fullmatch(ARRONDISSEMENT)].to_dict("records"):
        commune = Commune(
            code=row["city_code"],
            name=row["name"],
            department=row["department"].zfill(2),
            soil_zone=row["zpc"],
            grecos="".join(sorted(set(row["code_greco"].split(",")) & set(terms.GRECOS))),
        )
        communes[row["epci"]].append(commune)
    return communes


def _locate(territory: Territory, communes: list[Commune], tables: Tables) -> None:
    """Sets an EPCI's département, soil zone and GRECOs. Each commune weighs 1, split among its GRECOs."""
    weights: dict[str, float] = defaultdict(float)
    for commune in communes:
        commune.territory = territory
        for greco in commune.grecos:
            weights[greco] += 1 / len(commune.grecos)
    if weights:
        territory.figures["greco_weights"] = dict(weights)
        territory.greco = max(sorted(weights), key=weights.__getitem__)
    if communes:
        territory.department = commonest([commune.department for commune in communes])
        territory.soil_zone = commonest([commune.soil_zone for commune in communes])
    else:
        territory.department = _DEPARTMENTS[territory.code]
        territory.soil_zone = _nearest_zone(territory.figures["soil"], tables["soil_by_zone"])


def commonest(codes: list[str]) -> str:
    return Counter(sorted(codes)).most_common(1)[0][0]


def _nearest_zone(soil: Mapping[str, float], zones: Mapping[str, float]) -> str:
    return min(terms.SOIL_ZONES, key=lambda z: sum(abs(zones[f"{z}/{g}"] - soil[g]) for g in soil))
