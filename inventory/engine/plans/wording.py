"""A lever in French words."""

from pydantic.fields import FieldInfo

from inventory.engine import land
from inventory.engine.french import short
from inventory.engine.validation import Model, labels_of, unit_of

from . import coefficients as known
from . import levers

_SAID_ELSEWHERE = ("kind", "label", "start", "end")


def title(lever: levers.Lever) -> str:
    return lever.label or lever.usual_title


def extent(lever: levers.Lever) -> str:
    """How much of it there is, in the unit that the user chose. It follows its title in a sentence."""
    if isinstance(lever, levers.LandTake):
        return f"avec une baisse de {short(lever.percent, 4)}\u00a0%"
    if isinstance(lever, levers.Harvest):
        way = "baisse" if lever.percent < 0 else "hausse"
        return f"avec une {way} de {short(abs(lever.percent), 4)}\u00a0%"
    if isinstance(lever, levers.Practice) and lever.length_km is not None:
        return f"sur {short(lever.length_km, 4)}\u00a0km"
    if isinstance(lever, levers.Building):
        return f"sur {short(lever.m2_per_year, 4)}\u00a0m² par an"
    return f"sur {short(lever.area_ha, 4)}\u00a0ha"


def _text(value: str | float, field: FieldInfo) -> str:
    if isinstance(value, str):
        return labels_of(field).get(value, value)
    return str(value) if isinstance(value, int) else short(value, 3)


def _brief(row: levers.Sowing | levers.Spreading) -> str:
    if isinstance(row, levers.Spreading):
        return f"{known.AMENDMENTS[row.amendment].label.lower()} ({short(row.tonnes_per_ha)} t/ha)"
    straw = ", pailles exportées" if row.straw_removed else ""
    return f"{known.CROPS[row.crop].label.lower()} ({short(row.yield_t_per_ha)} t/ha{straw})"


def particulars(model: Model) -> str:
    """Every input in force, so that a reader of the report can redo the sum."""
    parts = []
    for name, value in model:
        field = type(model).model_fields[name]
        if isinstance(model, levers.Conversion) and name == "years_to_maturity":
            if model.to in land.FORESTS and not model.avoided:
                parts.append(f"Maturité de la forêt : {model.maturity} ans")
            continue
        if name in _SAID_ELSEWHERE or value is None or value is False or value == []:
            continue
        if isinstance(value, list):
            parts += [_brief(item) for item in value]
        elif value is True:
            parts.append(str(field.title))
        else:
            text = particulars(value) if isinstance(value, Model) else _text(value, field)
            parts.append(
                f"{str(field.title).removeprefix('Ou ')} : {text} {unit_of(field)}".strip()
            )
    return (", " if isinstance(model, levers.Rotation) else " ; ").join(parts)
