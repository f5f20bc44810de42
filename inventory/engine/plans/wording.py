"""A lever in French words."""

from pydantic.fields import FieldInfo

from inventory.engine.french import short
from inventory.engine.validation import Model, labels_of, unit_of

from . import levers

_SAID_ELSEWHERE = ("kind", "label", "start", "end", "cost", "sheet")


def title(lever: levers.Lever) -> str:
    return lever.title


def extent(lever: levers.Lever) -> str:
    return lever.extent


def _text(value: str | float, field: FieldInfo) -> str:
    if isinstance(value, str):
        return labels_of(field).get(value, value)
    return str(value) if isinstance(value, int) else short(value, 3)


def particulars(model: Model, *, is_nested: bool = False) -> str:
    """Every input in force, so that a reader of the report can redo the sum."""
    parts: list[str] = []
    for name, value in model:
        field = type(model).model_fields[name]
        if isinstance(model, levers.Timed) and (words := model.in_own_words(name)) is not None:
            parts += filter(None, [words])
            continue
        if name in _SAID_ELSEWHERE or value is None or value is False or value == []:
            continue
        if isinstance(value, list):
            parts += [item.in_brief for item in value]
        elif value is True:
            parts.append(str(field.title))
        else:
            text = (
                particulars(value, is_nested=True)
                if isinstance(value, Model)
                else _text(value, field)
            )
            parts.append(
                f"{str(field.title).removeprefix('Ou ')} : {text} {unit_of(field)}".strip()
            )
    return (", " if is_nested else " ; ").join(parts)
