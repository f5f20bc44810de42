"""Reads `communes.json`: each record's areas and yearly changes, by class."""

import json
import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from inventory.engine import land, terms
from inventory.engine.french import fold, listing
from inventory.engine.validation import quote
from refdata.departments import DEPARTMENTS

from . import LAND
from .problems import Problems, checked_amount

LARGEST_COMMUNE_HA = 200_000  # Arles, the largest, has 76,000
_NAMES = [land_class.ademe_area_name.replace("_", " ") for land_class in land.CLASSES]
_POSITIONS = {fold(name): position for position, name in enumerate(_NAMES)}
_AREAS = "citepa2021"  # it holds the areas of 2023


class Record(NamedTuple):
    code: str
    epci: str
    department: str
    region: str
    soil_zone: str
    area_ha: list[float]  # by class
    changes: list[tuple[int, int, float]]  # origin class, target class, ha a year


class _Object(dict[str, Any]):
    """A JSON object that has a key more than once. A plain one would keep the last, unseen."""

    repeated: list[str]


def read(content: bytes, is_commune: Callable[[str], bool], problems: Problems) -> list[Record]:
    """The records, in the file's order. They are only fit for use if there is no problem."""
    listed = _parsed(content, problems)
    codes = [key.strip().upper().zfill(5) for key in (*listed, *getattr(listed, "repeated", ()))]
    for code, count in Counter(codes).items():
        if count > 1:
            problems.add(LAND, f"commune {code}", "Ce code figure plusieurs fois.")
    records = []
    for code, fields in zip(codes, listed.values(), strict=False):
        reader = _RecordReader(f"commune {code[:20]}", problems)
        if not is_commune(code):
            reader.refuse("Ce n’est pas le code Insee d’une commune de France métropolitaine.")
        if reader.is_object(fields, "Sa fiche"):
            records.append(reader.record(code, fields))
    return records


def _parsed(content: bytes, problems: Problems) -> dict[str, Any]:
    try:
        try:
            listed = json.loads(content, object_pairs_hook=_object)
        except UnicodeDecodeError:
            listed = json.loads(content.decode("cp1252", "replace"), object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        place = f"ligne {error.lineno}, colonne {error.colno}"
        problems.add(LAND, place, "Le JSON est mal formé ou tronqué.")
    except (ValueError, RecursionError):
        problems.add(LAND, "", "Le JSON est illisible.")
    else:
        if isinstance(listed, dict) and listed:
            return listed
        problems.add(LAND, "", "Un objet JSON est attendu, avec une fiche par code Insee.")
    return {}


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) == len(pairs):
        return found
    marked = _Object(found)
    marked.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
    return marked


@lru_cache(maxsize=256)
def _class_position(name: str) -> int | None:
    return _POSITIONS.get(fold(name))


class _RecordReader:
    def __init__(self, place: str, problems: Problems) -> None:
        self.place, self.problems = place, problems

    def refuse(self, message: str) -> None:
        self.problems.add(LAND, self.place, message)

    def is_object(self, value: object, name: str) -> bool:
        if not isinstance(value, dict):
            self.refuse(f"{name} manque, ou n’est pas un objet JSON.")
        return isinstance(value, dict)

    def record(self, code: str, fields: dict[str, Any]) -> Record:
        for name in getattr(fields, "repeated", ()):
            self.refuse(f"{quote(name)} figure plusieurs fois.")
        return Record(
            code,
            str(fields.get("epci") or ""),
            self._choice(fields, "departement", DEPARTMENTS, "un département métropolitain"),
            self._choice(fields, "region", terms.REGIONS, "une région métropolitaine"),
            self._choice(fields, "zpc", terms.SOIL_ZONES, "une zone pédoclimatique connue"),
            self._areas(fields),
            list(self._changes(fields.get("changes"))),
        )

    def _choice(self, fields: dict[str, Any], name: str, known: Collection[str], what: str) -> str:
        if (value := fields.get(name)) in (None, ""):
            self.refuse(f"{name} manque.")
        elif str(value).zfill(2) not in known:
            self.refuse(f"{name} : {quote(str(value))} n’est pas {what}.")
        return str(value).zfill(2)

    def _areas(self, fields: dict[str, Any]) -> list[float]:
        """A record's area by class. A later year's file may name the field after that year."""
        dated = [name for name in fields if re.fullmatch(r"citepa\d{4}", name)]
        if len(dated) > 1:
            self.refuse(
                f"Les surfaces ont plusieurs dates ({listing(dated)}) : n’en gardez qu’une."
            )
        name = dated[0] if dated else _AREAS
        given = {n: self._amount(v, name, n) for n, v in self._by_class(fields.get(name), name)}
        absent = [quote(label) for n, label in enumerate(_NAMES) if n not in given]
        if absent and isinstance(fields.get(name), dict):
            self.refuse(
                f"{name} : il manque {listing(absent, most=14)}. Écrivez 0 s’il n’y en a pas."
            )
        return [given.get(position, 0.0) for position in range(len(_NAMES))]

    def _changes(self, by_origin: object) -> Iterator[tuple[int, int, float]]:
        for origin, by_target in self._by_class(by_origin, "changes"):
            name = f"changes, depuis « {_NAMES[origin]} »"
            for target, value in self._by_class(by_target, name):
                if (ha_per_year := self._amount(value, name, target)) and origin != target:
                    yield origin, target, ha_per_year

    def _by_class(self, values: Any, name: str) -> Iterator[tuple[int, Any]]:
        if not self.is_object(values, name):
            return
        seen = set()
        for label in (*values, *getattr(values, "repeated", ())):
            if (position := _class_position(label)) is None:
                self.refuse(f"{name} : {quote(label)} n’est pas l’une des 14 classes.")
            elif position in seen:
                self.refuse(f"{name} : {quote(label)} figure plusieurs fois.")
            else:
                seen.add(position)
                yield position, values[label]

    def _amount(self, value: Any, name: str, position: int) -> float:
        try:
            if type(value) not in (int, float) or not math.isfinite(value):
                raise ValueError(
                    f"{json.dumps(value, ensure_ascii=False)[:40]} n’est pas un nombre."
                )
            return checked_amount(value, LARGEST_COMMUNE_HA)
        except (ValueError, OverflowError) as error:
            cause = error if isinstance(error, ValueError) else "ce nombre est démesuré."
            self.refuse(f"{name}, « {_NAMES[position]} » : {cause}")
            return 0.0
