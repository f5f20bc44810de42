"""From a pydantic model to a form, and back. A field's name is its path, such as `plan.levers.0.start`."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeVar, get_origin

from pydantic.fields import FieldInfo

from inventory.engine.french import short
from inventory.engine.validation import InvalidInput, Model, labels_of, parts_of, unit_of
from inventory.imports import numbers

from . import _typed

_LARGEST_BOUND_TOLD = 1e6  # a larger one is only there to catch a wrong unit
_LONGEST_LINE = 200  # characters
_Filled = TypeVar("_Filled", bound=Model)


class Field(NamedTuple):
    """What `_field.html` shows."""

    name: str
    label: str
    value: str
    error: str
    unit: str = ""
    default: str = ""
    options: Iterable[tuple[str, str]] = ()
    note: "Field | None" = None  # the field for its source
    hint: str = ""
    checkbox: bool = False
    is_long: bool = False  # a text of several lines


class Declared(NamedTuple):
    """What a form needs to know of one input."""

    label: str
    unit: str = ""
    type: type = str
    options: Mapping[str, str] = {}
    preset: str = ""  # the text that an untouched field has
    hint: str = ""  # a number's default and bounds
    is_long: bool = False

    def read(self, text: str) -> Any:
        if self.type not in (int, float):
            return self.type(text)
        figure = _typed.number(text, self.unit)
        return int(figure) if self.type is int and figure.is_integer() else figure

    def field(self, name: str, value: str, errors: Mapping[str, str]) -> Field:
        facts = name, self.label, value, errors.get(name, ""), self.unit
        options = list(self.options.items())
        return Field(*facts, options=options, checkbox=self.type is bool, is_long=self.is_long)


class Nested(NamedTuple):
    """An input that is itself a model, or a list of them."""

    label: str
    model: type[Model]
    is_list: bool
    is_required: bool


@cache
def inputs_of(model: type[Model]) -> dict[str, Declared | Nested]:
    return {field.alias or name: _declared(field) for name, field in model.model_fields.items()}


def _declared(field: FieldInfo) -> Declared | Nested:
    parts, label = parts_of(field), str(field.title)
    if inner := next((p for p in parts if isinstance(p, type) and issubclass(p, Model)), None):
        return Nested(label, inner, get_origin(field.annotation) is list, field.is_required())
    kind = next((kind for kind in (bool, float, int) if kind in parts), str)
    options = dict(labels_of(field))
    preset = field.default if isinstance(field.default, str) else ""
    if options and not preset:  # a field's description says what leaving it blank means
        blank = "Choisir…" if field.is_required() else field.description or "Par défaut"
        options = {"": blank} | options
    is_long = any(getattr(part, "max_length", 0) > _LONGEST_LINE for part in parts)
    return Declared(label, unit_of(field), kind, options, preset, _hint(field, kind), is_long)


def _hint(field: FieldInfo, kind: type) -> str:
    if kind not in (int, float):
        return ""
    written = str if kind is int else short
    bounds = {
        name: getattr(p, name) for p in parts_of(field) for name in ("ge", "le") if hasattr(p, name)
    }
    parts = [f"Défaut : {written(field.default)}"] if isinstance(field.default, int | float) else []
    if len(bounds) == 2 and bounds["le"] < _LARGEST_BOUND_TOLD:
        parts.append(f"de {written(bounds['ge'])} à {written(bounds['le'])}")
    return ", ".join(parts)


def declared_at(model: type[Model], path: str) -> Declared | None:
    """The input at a path within a model, if there is one. A list's rows go by their number."""
    name, _, rest = path.partition(".")
    if not isinstance(found := inputs_of(model).get(name), Nested):
        return None if rest else found
    if found.is_list:
        row, _, rest = rest.partition(".")
        if not (row.isdecimal() and len(row) <= 2):
            return None
    return declared_at(found.model, rest)


def as_text(value: str | float) -> str:
    """A value as a form holds it, to its last digit."""
    return value if isinstance(value, str) else "on" if value is True else numbers.exact(value)


def place(tree: dict[str, Any], path: str, value: Any) -> None:
    """Sets a value in nested dictionaries, which it makes as it needs them."""
    *parents, leaf = path.split(".")
    for parent in parents:
        tree = tree.setdefault(parent, {})
    tree[leaf] = value


def filled(
    model: type[_Filled], typed: Mapping[str, Any], defaults: Mapping[str, str], prefix: str = ""
) -> tuple[_Filled | None, list[Field]]:
    """Reads a small form with no nested input: its content if it is sound, and its fields to show again."""
    declared = {name: x for name, x in inputs_of(model).items() if isinstance(x, Declared)}
    texts = {
        name: _typed.text(typed.get(prefix + name, defaults.get(name, each.preset)))[:1000]
        for name, each in declared.items()
    }
    values, errors, found = {}, dict[str, str](), None
    for name in filter(texts.get, texts):
        try:
            values[name] = declared[name].read(texts[name])
        except numbers.NumberError as error:
            errors[prefix + name] = str(error)
    try:
        found = model.parse(values)
    except InvalidInput as error:
        errors = {prefix + name: message for name, message in error.problems} | errors
    fields = [each.field(prefix + name, texts[name], errors) for name, each in declared.items()]
    return None if errors else found, fields
