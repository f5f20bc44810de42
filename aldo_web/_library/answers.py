"""Takes a notebook's values to the functions that the API calls."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from inventory import planning
from inventory.comparison import _national_table
from inventory.diagnostics import (
    DiagnosticRequest,
    _scenarios_year,
    balance_of,
    diagnose,
    parse_request,
)
from inventory.engine.plans.levers import Plan, Year
from inventory.engine.result import Json, Result
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput, Model, quote
from inventory.geography import _naming
from inventory.reports.exports import EXPORTS, _format_of, export
from inventory.territories import Territory
from refdata import console

_load_once = cache(console._load_for)  # with no network, each call would wait for it again


class Asked(NamedTuple):
    territory: Territory
    settings: Settings


class _Start(Model):
    first_year: Year | None = None


class _Planned(Model):
    plan: Plan


def _plain(value: object) -> Any:
    """A value as JSON would carry it. NumPy's numbers become Python's, and a Series or years as keys an object."""

    def simpler(other: Any) -> Any:
        if hasattr(other, "items"):
            keys = [str(key) for key, _ in other.items()]
            if repeated := [key for key, count in Counter(keys).items() if count > 1]:
                raise InvalidInput.at("", f"La clé {quote(repeated[0])} est donnée plusieurs fois.")
            return {str(key): each for key, each in other.items()}
        # Anything else, such as pandas.NA, becomes a text, which is then refused under its own field.
        return other.tolist() if hasattr(other, "tolist") else str(other)

    return json.loads(json.dumps(value, default=simpler))


def _names(given: object, field: str) -> list[str]:
    """One name or code, or several, as texts. pandas may have made numbers of SIRENs, and NaN of blanks."""
    listed, names = [given], []
    if isinstance(given, Iterable) and not isinstance(given, str | Mapping | pd.DataFrame):
        listed = list(given)
    for each in _plain(listed):
        if isinstance(each, float) and each.is_integer():
            each = int(each)
        if not isinstance(each, str | int):
            raise InvalidInput.at(field, f"{quote(each)} n’est ni un nom ni un code.")
        names.append(str(each))
    if not names:
        raise InvalidInput.at(field, "Cette liste est vide.")
    return names


def diagnosed(given: Any, settings: Any, edition: str, name: str | None) -> tuple[Asked, Result]:
    _load_once(edition)
    codes = _naming.codes_of(_names(given, "territories"), edition, "territories")
    body = {"territories": codes, "edition": edition, "name": name}
    request, territory = parse_request(DiagnosticRequest, body | {"settings": _settings(settings)})
    return Asked(territory, request.settings), _plain(diagnose(territory, request.settings))


def _settings(given: Any) -> Any:
    return {} if given is None else _plain(given)


def columns(level: str, within: Any, edition: str, settings: Any) -> _national_table.Columns:
    _load_once(edition)
    codes = [] if within is None else _naming.codes_of(_names(within, "within"), edition, "within")
    chosen = Settings.parse(_settings(settings))
    return _national_table.build(level, ",".join(codes), edition, chosen).columns


def scenarios(asked: Asked, first_year: Any) -> dict[str, tuple[Json, Json]]:
    """Each scenario's plan and trajectory, by its key."""
    year = _scenarios_year(_Start.parse({"first_year": _plain(first_year)}).first_year)
    balance = balance_of(*asked)
    plans = planning._scenario_plans(balance, year)
    found = planning._located(asked.territory, balance, list(plans.values()))
    return {key: (plans[key].as_json(), each) for key, each in zip(plans, found, strict=True)}


def trajectory(asked: Asked, plan: Any) -> Json:
    parsed = _Planned.parse({"plan": _plain(plan)}).plan
    return planning._located(asked.territory, balance_of(*asked), [parsed])[0]


def exported(result: Result, file_name: str) -> bytes:
    if form := _format_of(file_name.lower(), EXPORTS):
        return export(result, form)
    endings = ", ".join(f".{name}" for name in EXPORTS)
    raise InvalidInput.at("path", f"Le nom {quote(file_name)} doit finir par {endings}.")
