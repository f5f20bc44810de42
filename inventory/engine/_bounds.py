"""Bounds the errors that one object can give. Pydantic builds them all before any can be dropped."""

from functools import cache
from typing import Any, get_args

from pydantic import BaseModel

# In one object, apart from the objects within it, which are checked on their own.
MOST_VALUES = 25_000


def overloaded_field(model: type[BaseModel], data: dict[str, Any]) -> str:
    """The largest field of an object that has too many values; empty if it has not."""
    is_plain = _holds_plain_data(model)
    counts = {
        name: _count_values(value) if is_plain[name] else len(value)
        for name, value in data.items()
        if isinstance(value, dict | list) and name in is_plain
    }
    return max(counts, key=counts.__getitem__) if sum(counts.values()) > MOST_VALUES else ""


def with_few_unknown_keys(
    model: type[BaseModel], data: dict[str, Any], most: int
) -> dict[str, Any]:
    if len(data) <= most:
        return data
    dropped = set([name for name in data if name not in _holds_plain_data(model)][most:])
    return {name: value for name, value in data.items() if name not in dropped}


@cache
def _holds_plain_data(model: type[BaseModel]) -> dict[str, bool]:
    """Tells, for each field, whether its value is checked all at once."""
    fields = model.model_fields.items()
    return {field.alias or name: _is_plain(field.annotation) for name, field in fields}


def _is_plain(annotation: Any) -> bool:
    is_model = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    return not (is_model or annotation is Any) and all(map(_is_plain, get_args(annotation)))


def _count_values(value: object) -> int:
    if isinstance(value, dict):
        return len(value) + sum(map(_count_values, value.values()))
    return len(value) + sum(map(_count_values, value)) if isinstance(value, list) else 0
