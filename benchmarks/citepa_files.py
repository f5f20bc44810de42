"""Made-up files of the layout and size of ADEME's: each commune of 2018, with its real zone and forest groups."""

import csv
import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from inventory.engine import land
from refdata import citepa, published, services

_CHANGES_BY_RECORD = 27.06  # 950,000 in all
_NAMES = [land_class.ademe_area_name.replace("_", " ") for land_class in land.CLASSES]
# The classes' rough shares of France, in per cent.
_SHARES = np.array([35, 17, 2, 1, 1.5, 0.5, 2, 5, 3, 1, 19, 7, 5, 0.5]) / 100
_FOREST_COLUMNS = "SUR_FEUILLUS", "SUR_RESINEUX", "SUR_MIXTES", "SUR_PEUPLERAIES"


def write(folder: Path) -> int:
    """Writes made-up files for all of France in `folder`, and returns their number of changes."""
    cities = next(file for file in published.NATIONAL_FILES if file.name == "cities.csv")
    listed = csv.DictReader(io.StringIO(services.fetcher().fetch(cities).decode()), delimiter=";")
    random, records = np.random.default_rng(2023), {}
    forests = [
        ["INSEE_COM", "code_groupeser", "code_greco", "code_bassin_populicole", *_FOREST_COLUMNS]
    ]
    hedgerows = [["INSEE_COM", "TOTKM_HAIE"]]
    for city in listed:
        code, area_ha = (
            city["city_code"],
            random.dirichlet(30 * _SHARES) * random.uniform(100, 3000),
        )
        records[code] = _record(city, area_ha, random)
        groups = city["code_groupeser"].split(",")
        for group in groups:
            inventory_ha = area_ha[land.FOREST] * random.uniform(0.5, 1.3, 4) / len(groups)
            basin = city["code_bassin_populicole"].split(",")[0]
            greco = "NA" if group in ("", "NA") else group[0]
            forests.append([code, group, greco, basin, *(f"{ha:.4f}" for ha in inventory_ha)])
        hedgerows.append([code, f"{random.uniform(0, 90):.4f}"])
    text = json.dumps(records, ensure_ascii=False, indent=2)
    (folder / citepa.LAND).write_text(text, "utf-8")
    for name, rows in ((citepa.FORESTS, forests), (citepa.HEDGEROWS, hedgerows)):
        (folder / name).write_text("".join(",".join(row) + "\n" for row in rows), "utf-8")
    return sum(len(targets) for r in records.values() for targets in r["changes"].values())


def _record(
    city: dict[str, str], area_ha: np.ndarray, random: np.random.Generator
) -> dict[str, Any]:
    """A commune's made-up record. Changes are likelier between large classes, but any pair may have one."""
    likelihood = (np.outer(_SHARES, _SHARES) * (1 - np.eye(len(_SHARES)))).ravel() ** 0.7
    count = random.poisson(_CHANGES_BY_RECORD)
    pairs = random.choice(len(likelihood), count, replace=False, p=likelihood / likelihood.sum())
    changes: dict[str, dict[str, float]] = {name: {} for name in _NAMES}
    for pair, ha_per_year in zip(
        pairs.tolist(), random.exponential(0.4, count).tolist(), strict=True
    ):
        origin, target = divmod(pair, len(_NAMES))
        changes[_NAMES[origin]][_NAMES[target]] = round(ha_per_year, 3)
    return {
        "nom": city["name"],
        "insee": city["city_code"],
        "departement": city["department"].zfill(2),
        "region": city["region"],
        "epci": city["epci"],
        "zpc": city["zpc"],
        "changes": changes,
        "citepa2021": dict(zip(_NAMES, area_ha.round(2).tolist(), strict=True)),
    }
