"""Made-up files in the layout of ADEME's, for real communes."""

import hashlib
import json
from dataclasses import replace

from inventory.engine import land
from refdata import citepa, editions, services
from refdata.catalog import catalog
from refdata.download import UnseenFile
from refdata.editions.citepa_2023 import CITEPA_2023

NAMES = {c.key: c.ademe_area_name.replace("_", " ") for c in land.CLASSES}
FOREST_HEADER = (
    "INSEE_COM,code_groupeser,code_greco,code_bassin_populicole,"
    "SUR_FEUILLUS,SUR_RESINEUX,SUR_MIXTES,SUR_PEUPLERAIES"
)
HEDGEROW_HEADER = "INSEE_COM,TOTKM_HAIE"
NERONDES, VANOISE, ORIENTE = "200007177", "200040798", "200015162"


def record(areas=(), changes=(), zpc="2_1", departement="07", region="84", epci=""):
    """Zone 2_1 holds 50 tC a hectare under crops, 69 under grass and 60 under forest."""
    by_origin = {}
    for origin, target, ha_per_year in changes:
        by_origin.setdefault(NAMES[origin], {})[NAMES[target]] = ha_per_year
    return {
        "departement": departement,
        "region": region,
        "epci": epci,
        "zpc": zpc,
        "citepa2021": {name: dict(areas).get(key, 0) for key, name in NAMES.items()},
        "changes": by_origin,
    }


def files(records, forests=(), hedgerows=()):
    return {
        citepa.LAND: json.dumps(records, ensure_ascii=False).encode(),
        citepa.FORESTS: "\n".join([FOREST_HEADER, *forests]).encode(),
        citepa.HEDGEROWS: "\n".join([HEDGEROW_HEADER, *hedgerows]).encode(),
    }


def write(folder, contents):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    return folder


def load(contents, code="own", notes=None):
    edition = editions.hosted(code)
    say = (notes if notes is not None else []).append
    assert services.store(edition, edition.loader.build(edition, contents), say)
    return catalog(code)


def as_published(sample):
    """The sample's files, and a made-up Perthois: its real records are not among them.

    ADEME gives it 3,876.88 tCO2e a year of wetland, and a flooded hectare of crops gains 125 − 50 tC.
    """
    contents = {name: (sample / name).read_bytes() for name in citepa.FILE_NAMES}
    flooded = [("cropland", "wetland", 3876.88 / (75 * 44 / 12))]
    perthois = record({"cropland": 900}, flooded, departement="51", region="44", epci="200042992")
    records = json.loads(contents[citepa.LAND]) | {"51008": perthois}
    return contents | {citepa.LAND: json.dumps(records, ensure_ascii=False).encode()}


def expecting(contents):
    """The published edition, at its own addresses, if these were its files."""

    def mark(file):
        content = contents[file.name]
        if file.code_points:
            return UnseenFile(file.path, code_points=len(content.decode()))
        blob = b"blob " + str(len(content)).encode() + b"\0" + content
        return UnseenFile(file.path, git_blob=hashlib.sha1(blob).hexdigest())

    loader = replace(
        CITEPA_2023.loader,
        files=tuple(map(mark, CITEPA_2023.loader.files)),
        size_bytes=sum(map(len, contents.values())),
    )
    return replace(CITEPA_2023, loader=loader)
