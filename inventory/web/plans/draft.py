"""A plan as the text in its form, nested as the plan is. The levers' own declarations drive it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import Any

from inventory.engine._levers.base import NOT_FROZEN
from inventory.engine._levers.own import SOURCE_TO_GIVE
from inventory.engine.plans._emissions import NATIONAL_YEARS
from inventory.engine.plans.actions import ACTIONS, Action, law_path
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.plans.levers import KINDS, Lever, Plan
from inventory.engine.validation import InvalidInput, Model
from inventory.imports import numbers
from inventory.reports import _costs
from inventory.web import _forms, _typed
from inventory.web._forms import Declared, Nested, inputs_of

from . import _lines
from ._tracing import WAS

Draft = dict[str, Any]
_NAME = re.compile(r"plan\.(?:levers\.(\d{1,3})\.)?([a-z_0-9.]+)")
_AMOUNT = "amount"  # under this, a line keeps the name of the field that it shows as its amount
_EMISSIONS = "emissions_tco2e"
_EXACT = "exact"  # under this, a line keeps every digit of an amount that it shows rounded
_OF_LINE = (_AMOUNT, WAS, _EXACT)  # beside the lever's own fields
_ROLL_OUT_YEARS = 10


def from_json(value: Any, name: str = "") -> Any:
    if isinstance(value, dict):
        kept = (key for key, item in value.items() if item is not False and item != SOURCE_TO_GIVE)
        return {key: from_json(value[key]) for key in kept}
    return list(map(from_json, value)) if isinstance(value, list) else _forms.as_text(value)


def from_form(form: Mapping[str, Any], next_year: int) -> Draft:
    """Drops what is blank or removed, and sets a lever for each amount typed in the catalogue."""
    draft: Draft = {}
    for name in form:
        match, text = _NAME.fullmatch(name), _typed.text(form[name])
        if match and text and _is_field(form, *match.groups()):
            _forms.place(draft, name.removeprefix("plan."), text)
    if (year := str(form.get("emissions.year", ""))).isdecimal() and (
        text := _typed.text(form.get("emissions.value", ""))
    ):
        draft.setdefault(_EMISSIONS, {})[year[:4]] = text
    listed = list(map(_tidied, _with_lists(draft.get("levers", {}))))
    listed = _lines.moved(listed, str(form.get("action", "")))
    years = {"start": next_year, "end": min(next_year + _ROLL_OUT_YEARS - 1, LAST_YEAR)}
    for key, action in ACTIONS.items():
        if amount := str(form.get(f"add.{key}", "")).strip():
            action, named = _as_chosen(action, _typed.text(form.get(f"choice.{key}", "")))
            if not (lever := lever_of(action, listed)):
                listed.append(lever := from_json(action.lever | years | named))
            for former in KINDS[lever["kind"]].AMOUNTS:  # it may have been given in another unit
                lever.pop(former, None)
            lever[action.amount] = amount
    return draft | {"levers": listed}


def _with_linked_lever(draft: Draft, query: Mapping[str, Any]) -> Draft:
    """Adds the lever that a link brings, as the fields of a form's first line. It is checked as if typed."""
    fields = {name: query[name] for name in query if name.startswith("plan.levers.0.")}
    linked = from_form(fields, LAST_YEAR)["levers"]
    return draft | {"levers": [*draft.get("levers", ()), *linked]} if linked else draft


def _as_chosen(action: Action, choice: str) -> tuple[Action, Draft]:
    """An action with what was chosen beside it in the catalogue, and the name that its lever takes."""
    if not (field := KINDS[action.lever["kind"]].CHOICE):
        return action, {"label": action.title}
    return action._replace(lever=action.lever | ({field: choice} if choice else {})), {}


def _is_field(form: Mapping[str, Any], line: str | None, path: str) -> bool:
    if line is None:
        is_plain = path != _EMISSIONS and isinstance(inputs_of(Plan).get(path), Declared)
        return is_plain or bool(re.fullmatch(rf"{_EMISSIONS}\.\d{{4}}", path))
    kind = KINDS.get(_typed.text(form.get(f"plan.levers.{line}.kind", "")))
    verb, _, removed = str(form.get("action", "")).partition(":")
    if kind is None or (verb == "remove" and line in removed.split(",")):
        return False
    return path in _OF_LINE or _forms.declared_at(kind, path) is not None


def _with_lists(node: Any) -> Any:
    """Rows that go by their number become lists, in that order."""
    if not isinstance(node, dict):
        return node
    if all(map(str.isdecimal, node)):
        return [_with_lists(node[key]) for key in sorted(node, key=int)]
    return {key: _with_lists(item) for key, item in node.items()}


def on_law_path(draft: Draft, current_year: int) -> Draft:
    """Puts the law's two cuts in place of any other cut in land take, whose sheets they take."""
    plan, _ = check(draft | {"levers": []})
    cuts = from_json(law_path(min(max(current_year, (plan and plan.first_year) or 0), LAST_YEAR)))
    is_cut = [lever["kind"] == cuts[0]["kind"] for lever in draft["levers"]]
    others = [lever for lever, cut in zip(draft["levers"], is_cut, strict=True) if not cut]
    place, former = [*is_cut, True].index(True), list(compress(draft["levers"], is_cut))
    for cut, sheet in zip(
        cuts, (lever["sheet"] for lever in former if "sheet" in lever), strict=False
    ):
        cut["sheet"] = sheet
    return draft | {"levers": [*others[:place], *cuts, *others[place:]]}


def _does(action: Action, lever: Draft) -> bool:
    kind = KINDS[lever["kind"]]
    unsaid = dict.fromkeys([kind.CHOICE, *(name for name in kind.IDENTITY if _is_box(lever, name))])
    return all(lever.get(name) == text for name, text in (unsaid | from_json(action.lever)).items())


def _is_box(lever: Draft, name: str) -> bool:
    declared = _forms.declared_at(KINDS[lever["kind"]], name)
    return bool(declared and declared.type is bool)


def lever_of(action: Action, listed: list[Draft]) -> Draft | None:
    """The plan's lever for this action. One that the user renamed is an action of their own."""
    if KINDS[action.lever["kind"]].HAS_OWN_RATE:  # each has its own, so none replaces another
        return None
    own = (x for x in listed if _does(action, x) and x.get("label", action.title) == action.title)
    return next(own, None)


def _rounded(text: str) -> str:
    """An amount as its field shows it. A scenario's or a goal's has more decimals than anyone would type."""
    if not re.fullmatch(r"\d{1,12},\d{5,}", text) or (amount := numbers.parse_typed(text)) < 0.1:
        return text
    return numbers.exact(round(amount, 0 if amount >= 1000 else 1))


def _tidied(lever: Draft) -> Draft:
    exact, amount = lever.pop(_EXACT, ""), _amount_field(lever)
    if exact and lever.get(amount) == _rounded(exact):
        lever[amount] = exact
    if any(
        action.title == lever.get("label") and not _does(action, lever)
        for action in ACTIONS.values()
    ):
        del lever["label"]  # it is no longer the action whose name it bears
    return lever


def _read(model: type[Model], texts: Draft, prefix: str, errors: dict[str, str]) -> Draft:
    """Gives each text its input's type. One that is no number stays as it is, and goes in `errors`."""
    inputs = inputs_of(model)
    values: Draft = {
        name: {} for name, x in inputs.items() if isinstance(x, Nested) and x.is_required
    }
    for name in (name for name in texts if name not in _OF_LINE):
        declared, text, path = inputs.get(name), texts[name], f"{prefix}.{name}"
        values[name] = text
        if isinstance(declared, Declared) and isinstance(text, dict):  # a figure for each year
            values[name] = {
                year: _value(declared, text[year], f"{path}.{year}", errors) for year in text
            }
        elif isinstance(declared, Declared):
            values[name] = _value(declared, text, path, errors)
        elif declared and declared.is_list:
            models = (KINDS.get(row.get("kind"), declared.model) for row in text)
            rows = enumerate(zip(models, text, strict=True))
            values[name] = [_read(own, row, f"{path}.{n}", errors) for n, (own, row) in rows]
        elif declared:
            values[name] = _read(declared.model, text, path, errors)
    return values


def _value(declared: Declared, text: str, path: str, errors: dict[str, str]) -> Any:
    try:
        return declared.read(text)
    except numbers.NumberError as error:
        errors[path] = str(error)
        return text


def check(draft: Draft) -> tuple[Plan | None, dict[str, str]]:
    """The plan, or else the errors by field name."""
    errors: dict[str, str] = {}
    try:
        return Plan.parse(_read(Plan, draft, "plan", errors)), errors
    except InvalidInput as error:
        found = {problem.field: problem.message for problem in error.under("plan")}
    for position, lever in enumerate(draft.get("levers", ())):
        line, kind, amount = f"plan.levers.{position}.", KINDS[lever["kind"]], _amount_field(lever)
        if amount != kind.AMOUNTS[0] and amount not in lever and line + kind.AMOUNTS[0] in found:
            found[line + amount] = found.pop(line + kind.AMOUNTS[0])
        missing = {line + name: text for name, text in kind.MISSING.items() if name not in lever}
        found |= {name: text for name, text in missing.items() if name in found}
    return None, found | errors


def _amount_field(lever: Draft) -> str:
    """The field that a lever's line shows as its amount. Emptying it must not change its unit."""
    kind = KINDS[lever["kind"]]
    shown = lever.get(_AMOUNT, "")
    typed = [name for name in reversed(kind.AMOUNTS) if name in lever]
    return typed[0] if typed else shown if kind.takes_amount(shown, lever) else kind.AMOUNTS[0]


def whereabouts(name: str, levers: Sequence[Draft] = ()) -> str:
    """Where a field is. Given the plan's `levers`, it counts the law's path as one action."""
    parts = name.split(".")
    if parts[1:2] == [_EMISSIONS]:
        return " ".join(["Émissions", *parts[2:]])
    if parts[1:2] != ["levers"] or len(parts) < 4:
        return "Plan"
    groups = (inputs_of(kind).get(parts[3]) for kind in KINDS.values())
    group = next((f", {each.label.lower()}" for each in groups if isinstance(each, Nested)), "")
    ranks = (n for n, own in enumerate(_lines.grouped(levers), 1) if int(parts[2]) in own)
    return f"Action {next(ranks, int(parts[2]) + 1)}{group}"


def _parsed(lever: Draft) -> Lever | None:
    """A line as a lever, whatever is wrong with its cost or its sheet."""
    plan, _ = check({"levers": [{k: v for k, v in lever.items() if k not in NOT_FROZEN}]})
    return plan.levers[0] if plan else None


def _cost_note(lever: Lever | None) -> str:
    if lever is None:
        return "Pour une unité de l’action."
    unit, usual = lever.priced_unit[0], lever.usual_price
    default = (
        f"{_costs.by_unit(usual.setup_eur, usual.yearly_eur, unit)} ({usual.source})"
        if usual
        else _costs.UNKNOWN
    )
    return f"Par {unit} ; un coût annuel dure {lever.paid_years} ans. Le vôtre remplace tout le défaut : {default}."


class Form:
    """Lays a draft out as the builder's lines."""

    def __init__(self, draft: Draft, errors: Mapping[str, str]) -> None:
        self.draft, self.errors = draft, errors

    def fields(self, model: type[Model], values: Draft, prefix: str) -> dict[str, _forms.Field]:
        withheld = getattr(model, "NOT_OFFERED", {})
        return {
            name: each.field(f"{prefix}.{name}", value, self.errors)._replace(hint=each.hint)
            for name, each in inputs_of(model).items()
            if isinstance(each, Declared) and name not in ("kind", _EMISSIONS)
            if (value := values.get(name, each.preset)) == withheld.get(name, value)
        }

    def plan(self) -> dict[str, _forms.Field]:
        return self.fields(Plan, self.draft, "plan")

    @property
    def _emissions(self) -> list[_forms.Field]:
        """A field for each year of the national path, and for any other that has a figure."""
        typed, declared = self.draft.get(_EMISSIONS, {}), inputs_of(Plan)[_EMISSIONS]
        assert isinstance(declared, Declared)
        return [
            declared.field(f"plan.{_EMISSIONS}.{year}", typed.get(year, ""), self.errors)._replace(
                label=f"En {year}"
            )
            for year in sorted({*NATIONAL_YEARS, *typed})
        ]

    def levers(self) -> Iterator[dict[str, Any]]:
        for position, lever in enumerate(self.draft.get("levers", ())):
            prefix = f"plan.levers.{position}"
            kind = KINDS[lever["kind"]]
            amount = _amount_field(lever)
            fields = self.fields(kind, lever, prefix)
            on_line = {name: fields.pop(name) for name in ("label", "start", "end")}
            typed = fields.pop(amount)
            on_line["amount"] = typed._replace(value=_rounded(typed.value))
            exact = {} if on_line["amount"] == typed else {_EXACT: typed.value}
            faults = {name for name in self.errors if name.startswith(f"{prefix}.")}
            parsed = _parsed(lever)
            notes = kind.NOTES | {"cost": _cost_note(parsed)}
            groups = {
                name: self._group(each, lever.get(name, {}), f"{prefix}.{name}")
                | {"note": notes.get(name)}
                for name, each in inputs_of(kind).items()
                if isinstance(each, Nested) and (name != "cost" or kind.takes_cost())
            }
            own = [group for name, group in groups.items() if name not in NOT_FROZEN]
            yield on_line | {
                "position": position,
                "kind": lever["kind"],
                "hidden": {WAS: lever.get(WAS, ""), _AMOUNT: amount, **exact}.items(),
                "title": lever.get("label") or (parsed.usual_title if parsed else "Action"),
                "details": list(fields.values()),
                "note": kind.NOTES.get(""),
                "open": bool(faults - {field.name for field in on_line.values()}),
                "groups": own,
                "extras": [group for name, group in groups.items() if name in NOT_FROZEN],
                "has_sheet": "sheet" in lever,
                "rotations": own,  # their name in release 3.0
            }

    def _group(self, group: Nested, values: Draft, prefix: str) -> dict[str, Any]:
        """A nested input: a row of fields for each item of its lists, then one of its other fields."""
        lists = {
            name: x.model for name, x in inputs_of(group.model).items() if isinstance(x, Nested)
        }
        spare = getattr(group.model, "SPARE_ROWS", {})
        rows = [
            self.fields(model, row, f"{prefix}.{name}.{position}")
            for name, model in lists.items()
            for position, row in enumerate([*values.get(name, ()), *[Draft()] * spare[name]])
        ]
        rows.append(self.fields(group.model, values, prefix))
        anchor = ".".join([prefix, *lists][:2])  # where an error on the whole group goes
        return {
            "id": anchor,
            "title": group.label,
            "error": self.errors.get(anchor, ""),
            "rows": [list(row.values()) for row in rows],
        }
