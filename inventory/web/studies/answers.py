"""The reader's options, as the import page asks for them and carries them from round to round."""

from typing import Any, NamedTuple

from django.http import QueryDict

from inventory.engine.french import short
from inventory.engine.validation import InvalidInput, Problem, quote
from inventory.imports import _selection, numbers
from inventory.imports.options import CONTENTS, ROLES, WHOLE_FILE_CLASSES, Options
from inventory.imports.wording import quoted
from inventory.plumbing import jsontext
from inventory.web import _typed

_PARTS = 4  # the classes of forest
_NUMBERS = {"years": float, "pixel_m": float, "first_year": int, "last_year": int}


class MappingRow(NamedTuple):
    label: str
    parts: list[tuple[str, str]]  # each class, with its percentage; the first takes the rest
    suggested: bool

    @classmethod
    def of(cls, label: str, shares: dict[str, float], *, suggested: bool) -> "MappingRow":
        parts = [
            (key, numbers.exact(round(100 * share, 6))) for key, share in shares.items() if share
        ]
        return cls(label, (parts + [("", "")] * _PARTS)[:_PARTS], suggested and bool(shares))

    @property
    def state(self) -> str:
        """A digest of the row as it is shown. If it comes back the same, the user has not answered it."""
        return "" if self.suggested else _state(self.parts)


def _state(parts: list[tuple[str, str]]) -> str:
    return " ".join(key + share if n else key for n, (key, share) in enumerate(parts))


def carried(options: Options) -> dict[str, Any]:
    return {k: v for k, v in options.as_json().items() if k != "sealed_share"}


def described(options: Options) -> list[str]:
    """The answers that no field of the page shows."""
    chosen = {name: _selection.values_of(own) for name, own in options.select.items()}
    found = [f"{quote(name)} : {quoted(values)}" for name, values in chosen.items()]
    found += [f"{quote(name)} : {ROLES[role].lower()}" for name, role in options.roles.items()]
    found += [
        quote(value)
        for value in (
            options.sheet,
            options.column,
            options.period,
            options.layer,
            options.later_layer,
            options.projection,
            *options.fields,
        )
        if value
    ]
    if options.pixel_m:
        found.append(f"pixels de {short(options.pixel_m)} m")
    if options.scale_up:
        found.append("carte étendue à tout le territoire")
    if options.flatten:
        found.append("superpositions comptées une fois")
    if options.by_geometry:
        found.append("polygones mesurés")
    if options.read_as:
        found.append(f"le fichier donne {CONTENTS[options.read_as]}")
    if options.land_class:
        found.append(f"tout est : {WHOLE_FILE_CLASSES[options.land_class].lower()}")
    if options.length_unit:
        found.append(f"longueurs en {options.length_unit}")
    if options.cumulative:
        found.append("chiffres cumulés")
    if options.add_repeats:
        found.append("doublons additionnés")
    if options.accept_total:
        found.append("total accepté")
    return found


def options(form: QueryDict, sealed_share: float) -> tuple[Options, list[Problem]]:
    """The reader's options from the posted form. If an answer is faulty: the earlier ones, and its problems."""
    fixed = {"sealed_share": sealed_share}
    if "answered" not in form or "restart" in form:
        return Options.parse(fixed), []
    before = _parsed(str(form["answered"]))
    problems: list[Problem] = []
    data: dict[str, Any] = before.as_json() | fixed | _fields(form, problems)
    data["roles"] = before.roles | {
        name.removeprefix("role."): form[name]
        for name in form
        if name.startswith("role.") and form[name] != form.get(f"was.{name}")
    }
    data["mapping"] = before.mapping | _mapping(form, problems)
    if form.get("answer"):
        answer = _parsed(str(form["answer"])).as_json()
        data |= {k: data.get(k, {}) | v if isinstance(v, dict) else v for k, v in answer.items()}
    elif ticked := [_parsed(text).select for text in form.getlist("ticked")[:500]]:
        data["select"] = before.select | _selection.merged(ticked)
    try:
        return Options.parse(data), problems
    except InvalidInput as error:
        return Options.parse(before.as_json() | fixed), problems + error.problems


def _parsed(text: str) -> Options:
    return Options.parse(jsontext.loads(text.encode()))


def _fields(form: QueryDict, problems: list[Problem]) -> dict[str, Any]:
    """The fields that the user changed. One left as shown is no answer, so the reader may still revise it."""
    changed = {name: str(form[name]) for name in form if form[name] != form.get(f"was.{name}")}
    data: dict[str, Any] = {
        n: changed[n] or None
        for n in ("unit", "nomenclature", "projection", "land_class")
        if n in changed
    }
    if "whole" in changed:
        data["whole"] = changed["whole"] == "1"
    if "whole" in form:
        data |= {name: name in form for name in ("reverse", "copy_inventory")}
    for name in changed.keys() & _NUMBERS.keys():
        try:
            data[name] = (
                _NUMBERS[name](_typed.number(changed[name], "ans")) if changed[name] else None
            )
        except numbers.NumberError as error:
            problems.append(Problem(name, str(error)))
    return data


def _mapping(form: QueryDict, problems: list[Problem]) -> dict[str, dict[str, float]]:
    mapping = {}
    for row in (name.removeprefix("label.") for name in form if name.startswith("label.")):
        label = str(form[f"label.{row}"])
        parts = [
            (form.get(f"to.{row}.{n}", ""), form.get(f"share.{row}.{n}", "")) for n in range(_PARTS)
        ]
        try:
            if _state(parts) != form.get(f"was.to.{row}") and (shares := _shares(parts)):
                mapping[label] = shares
        except numbers.NumberError as error:
            problems.append(Problem(label, str(error)))
    return mapping


def _shares(parts: list[tuple[str, str]]) -> dict[str, float]:
    """Each class's share of a label, from typed percentages. The first class takes what the others leave."""
    chosen = [(target, text.removesuffix("%").strip()) for target, text in parts if target]
    if any(bool(target) != bool(text.strip()) for target, text in parts[1:]):
        raise numbers.NumberError("Pour répartir, donnez à la fois une classe et son pourcentage.")
    typed = [numbers.parse_typed(text) / 100 if text else None for _, text in chosen]
    rest = round(1 - sum(share or 0 for share in typed), 12)
    shares: dict[str, float] = {}
    for (target, _), share in zip(chosen, typed, strict=True):
        shares[target] = shares.get(target, 0) + (max(rest, 0) if share is None else share)
    return shares
