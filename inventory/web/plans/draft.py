"""A plan as the text in its form, nested as the plan is. The levers' own declarations drive it."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pydantic.fields import FieldInfo

from inventory.engine.french import short
from inventory.engine.plans import levers
from inventory.engine.plans._sources import ASK_FOR_SOURCE, SOURCE_TO_GIVE
from inventory.engine.plans.actions import ACTIONS, Action, law_path
from inventory.engine.plans.coefficients import HEDGE_M_PER_HA, LAST_YEAR
from inventory.engine.validation import InvalidInput, Model, labels_of, parts_of, unit_of
from inventory.imports import numbers
from inventory.web import _typed

from ._tracing import WAS

Draft = dict[str, Any]
_MODELS: tuple[type[Model], ...] = (
    levers.Plan,
    *levers.KINDS.values(),
    levers.Rotation,
    levers.Sowing,
    levers.Spreading,
)
_NAME = re.compile(
    r"plan\.(?:levers\.(\d{1,3})\.(?:(before|after)\.(?:(crops|amendments)\.(\d\d?)\.)?)?)?([a-z_0-9]+)"
)
_NESTED = ("levers", "before", "after", "crops", "amendments")
_AMOUNT = "amount"  # under this, a line keeps the name of the field that it shows as its amount
_OF_LINE = (_AMOUNT, WAS)  # beside the lever's own fields
_SPARE_ROWS = {"crops": 2, "amendments": 1}
_ROLL_OUT_YEARS = 10
_AMOUNTS = ("area_ha", "percent", "m2_per_year")


def _fields(model: type[Model]) -> dict[str, FieldInfo]:
    return {field.alias or name: field for name, field in model.model_fields.items()}


def _type(field: FieldInfo) -> type:
    return next((kind for kind in (bool, float, int) if kind in parts_of(field)), str)


# A name has one type, whichever model holds it.
_TYPES = {
    name: _type(field)
    for model in _MODELS
    for name, field in _fields(model).items()
    if name not in _NESTED
}
_UNITS = {name: unit_of(field) for model in _MODELS for name, field in _fields(model).items()}


def from_json(value: Any, name: str = "") -> Any:
    if isinstance(value, dict):
        return {
            key: from_json(item, key)
            for key, item in value.items()
            if item is not False and item != SOURCE_TO_GIVE
        }
    if isinstance(value, list):
        return list(map(from_json, value))
    return value if isinstance(value, str) else "on" if value is True else numbers.exact(value)


def from_form(form: Mapping[str, Any], next_year: int) -> Draft:
    """Drops what is blank or removed, and sets a lever for each amount typed in the catalogue."""
    draft: Draft = {}
    for name in form:
        match, text = _NAME.fullmatch(name), _typed.text(form[name])
        if match and text and _is_field(match) and form.get("action") != f"remove:{match[1]}":
            node = draft
            for part in ("levers", *match.groups()[:4]) if match[1] else ():
                node = node.setdefault(part, {}) if part else node
            node[match[5]] = text
    listed = [
        _tidied(lever)
        for lever in _in_order(draft.get("levers", {}))
        if lever.get("kind") in levers.KINDS
    ]
    years = {"start": next_year, "end": min(next_year + _ROLL_OUT_YEARS - 1, LAST_YEAR)}
    for key, action in ACTIONS.items():
        if amount := str(form.get(f"add.{key}", "")).strip():
            if not (lever := lever_of(action, listed)):
                listed.append(lever := from_json(action.lever | years | {"label": action.title}))
            lever.pop("area_ha", None)  # hedges may have been given by area
            lever[action.amount] = amount
    return draft | {"levers": listed}


def _is_field(name: re.Match[str]) -> bool:
    is_on_line = name[1] and not name[2]
    return name[5] in _TYPES or bool(is_on_line and name[5] in _OF_LINE)


def on_law_path(draft: Draft, current_year: int) -> Draft:
    """With the law's two cuts in place of any other cut in land take."""
    others = [lever for lever in draft["levers"] if lever["kind"] != "land_take"]
    plan, _ = check(draft | {"levers": []})
    first_year = min(max(current_year, (plan and plan.first_year) or 0), LAST_YEAR)
    kinds = [lever["kind"] for lever in draft["levers"]]
    place = kinds.index("land_take") if "land_take" in kinds else len(kinds)
    return draft | {"levers": [*others[:place], *from_json(law_path(first_year)), *others[place:]]}


def _does(action: Action, lever: Draft) -> bool:
    expected = {"avoided": None} | from_json(action.lever)
    return all(lever.get(name) == text for name, text in expected.items())


def lever_of(action: Action, listed: list[Draft]) -> Draft | None:
    """The plan's lever for this action. One that the user renamed is an action of their own."""
    if action.lever["kind"] == "own":  # each has its own rate, so none replaces another
        return None
    own = (x for x in listed if _does(action, x) and x.get("label", action.title) == action.title)
    return next(own, None)


def _in_order(numbered: dict[str, Draft]) -> list[Draft]:
    return [numbered[key] for key in sorted(numbered, key=int)]


def _tidied(lever: Draft) -> Draft:
    for action in (action for action in ACTIONS.values() if action.title == lever.get("label")):
        if not _does(action, lever):
            del lever["label"]  # it is no longer the action whose name it bears
            break
    for rotation in (lever[side] for side in ("before", "after") if side in lever):
        rotation |= {name: _in_order(rotation[name]) for name in _SPARE_ROWS if name in rotation}
    return lever


def check(draft: Draft) -> tuple[levers.Plan | None, dict[str, str]]:
    """The plan, or else the errors by field name."""
    errors: dict[str, str] = {}

    def typed(value: Any, path: str) -> Any:
        if isinstance(value, dict):
            rotations: Draft = {
                side: {} for side in ("before", "after") if value.get("kind") == "amg"
            }
            given = (rotations | value).items()
            return {key: typed(item, f"{path}.{key}") for key, item in given if key not in _OF_LINE}
        if isinstance(value, list):
            return [typed(item, f"{path}.{position}") for position, item in enumerate(value)]
        kind = _TYPES[name := path.rpartition(".")[2]]
        try:
            figure = _typed.number(value, _UNITS[name]) if kind in (int, float) else None
        except numbers.NumberError as error:
            errors[path] = str(error)
            return value
        return (
            kind(value)
            if figure is None
            else int(figure)
            if kind is int and figure.is_integer()
            else figure
        )

    try:
        return levers.Plan.parse(typed(draft, "plan")), errors
    except InvalidInput as error:
        found = {problem.field: problem.message for problem in error.under("plan")}
    for position, lever in enumerate(draft.get("levers", ())):
        line = f"plan.levers.{position}"
        is_empty = _amount_field(lever) == "length_km" and "length_km" not in lever
        if is_empty and f"{line}.area_ha" in found:
            del found[f"{line}.area_ha"]
            found[f"{line}.length_km"] = "Donnez la longueur de haies."
        if f"{line}.source" in found and "source" not in lever:
            found[f"{line}.source"] = ASK_FOR_SOURCE
    return None, found | errors


def _amount_field(lever: Draft) -> str:
    """The one that its line shows. Emptying it must not change its unit."""
    usual = next(name for name in _AMOUNTS if name in levers.KINDS[lever["kind"]].model_fields)
    was_length = lever.get(_AMOUNT) == "length_km" and lever.get("practice") in HEDGE_M_PER_HA
    is_length = "length_km" in lever or (was_length and usual not in lever)
    return "length_km" if is_length and lever["kind"] == "practice" else usual


def whereabouts(name: str) -> str:
    parts = name.split(".")
    if parts[1:2] != ["levers"] or len(parts) < 4:
        return "Plan"
    rotation = levers.Amg.model_fields.get(parts[3]) if parts[3] in _NESTED else None
    return f"Action {int(parts[2]) + 1}" + (f", {str(rotation.title).lower()}" if rotation else "")


class Field(NamedTuple):
    name: str
    label: str
    value: str
    error: str
    unit: str
    hint: str
    options: list[tuple[str, str]]
    checkbox: bool


def _hint(field: FieldInfo) -> str:
    if _type(field) not in (int, float):
        return ""
    written = str if _type(field) is int else short
    bounds = {
        name: getattr(rule, name)
        for rule in parts_of(field)
        for name in ("ge", "le")
        if hasattr(rule, name)
    }
    parts = [f"Défaut : {written(field.default)}"] if isinstance(field.default, int | float) else []
    if bounds["le"] < 1e6:
        parts.append(f"de {written(bounds['ge'])} à {written(bounds['le'])}")
    return ", ".join(parts)


def _usual_title(lever: Draft) -> str:
    plan, _ = check({"levers": [lever]})
    return plan.levers[0].usual_title if plan else "Action"


class Form:
    def __init__(self, draft: Draft, errors: Mapping[str, str]) -> None:
        self.draft, self.errors = draft, errors

    def fields(self, model: type[Model], values: Draft, prefix: str) -> dict[str, Field]:
        found = {}
        for name, field in _fields(model).items():
            # The Seine's parameters are not offered, but a plan that has them keeps them.
            if name not in (*_NESTED, "kind") and (name != "model" or values.get(name) == "seine"):
                options = list(labels_of(field).items())
                if options and not isinstance(field.default, str):
                    options.insert(0, ("", "Choisir…" if field.is_required() else "Par défaut"))
                path, value = (
                    f"{prefix}.{name}",
                    values.get(name, field.default if isinstance(field.default, str) else ""),
                )
                facts = (
                    str(field.title),
                    value,
                    self.errors.get(path, ""),
                    unit_of(field),
                    _hint(field),
                )
                found[name] = Field(path, *facts, options, _type(field) is bool)
        return found

    def plan(self) -> dict[str, Field]:
        return self.fields(levers.Plan, self.draft, "plan")

    def levers(self) -> Iterator[dict[str, Any]]:
        for position, lever in enumerate(self.draft.get("levers", ())):
            prefix, kind = f"plan.levers.{position}", lever["kind"]
            fields = self.fields(levers.KINDS[kind], lever, prefix)
            amount = _amount_field(lever)
            on_line = ("label", amount, "start", "end")
            details = [field for name, field in fields.items() if name not in on_line]
            faults = {name for name in self.errors if name.startswith(f"{prefix}.")}
            yield {
                "position": position,
                "kind": kind,
                "hidden": {WAS: lever.get(WAS, ""), _AMOUNT: amount}.items(),
                "title": lever.get("label") or _usual_title(lever),
                "label": fields["label"],
                "amount": fields[amount],
                "start": fields["start"],
                "end": fields["end"],
                "details": details,
                "open": bool(faults - {fields[name].name for name in on_line}),
                "rotations": [
                    self._rotation(lever, prefix, side)
                    for side in ("before", "after")
                    if kind == "amg"
                ],
            }

    def _rotation(self, lever: Draft, prefix: str, side: str) -> dict[str, Any]:
        rotation, prefix = lever.get(side, {}), f"{prefix}.{side}"
        rows = [
            list(self.fields(model, values, f"{prefix}.{name}.{position}").values())
            for name, model in (("crops", levers.Sowing), ("amendments", levers.Spreading))
            for position, values in enumerate(
                [*rotation.get(name, ()), *[Draft()] * _SPARE_ROWS[name]]
            )
        ]
        return {
            "id": f"{prefix}.crops",
            "title": levers.Amg.model_fields[side].title,
            "error": self.errors.get(f"{prefix}.crops", ""),
            "rows": [*rows, list(self.fields(levers.Rotation, rotation, prefix).values())],
        }
