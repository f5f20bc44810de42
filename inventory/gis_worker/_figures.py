"""A layer whose land take is in its fields, as in Cerema's grid. Its polygons only say where."""

import re
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from inventory.engine.french import fold
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, quote
from inventory.gis.description import Description
from inventory.imports import headers, numbers
from inventory.imports.columns import Column
from inventory.imports.wording import quoted

from . import fields, overlaps, space
from .vectors import Layer

_CEREMA_PERIOD = re.compile(r"(?i)naf(\d\d)art(\d\d)")
_CEREMA_COMMUNE = "idcom"
_NO_FIGURE = f"{headers.PERIOD}|{headers.LABEL}|{headers.IDENTIFIER}"
_SAME_AS_ITS_POLYGON = 0.1  # a field within this share of the polygons' area only repeats it


def wanted(layer: Layer, request: dict[str, Any]) -> list[str]:
    """The fields to read instead of measuring the polygons, if any. It asks where that is not plain."""
    if years := [name for name in layer.fields if Column(0, [name], []).cerema_year]:
        return years
    if request.get("kind") != "land_take":
        return []
    if asked := request.get("column"):
        if found := [name for name in layer.fields if fold(name) == fold(asked)]:
            return found[:1]
        message = f"La couche n’a pas de champ {quote(asked)}. Il y a {quoted(list(layer.fields))}."
        raise InvalidInput.at("column", message)
    likely = [name for name in layer.fields if _may_be_land_take(name, layer)]
    if likely and not request.get("by_geometry"):
        message = (
            f"La consommation d’espace est-elle dans un champ ({quoted(likely)}), comme dans un "
            "carroyage, ou bien les polygones sont-ils les terrains consommés ?"
        )
        question = Question.among("column", message, likely[:20])
        question.choices["Mesurer les polygones"] = {"by_geometry": True}
        raise question
    return []


def _may_be_land_take(name: str, layer: Layer) -> bool:
    is_named = headers.says(headers.LAND_TAKE, name) and not headers.says(_NO_FIGURE, name)
    if not (is_named or _CEREMA_PERIOD.fullmatch(name)) or headers.is_never_an_area(name):
        return False
    values = _numbers(layer.fields[name])
    if np.isnan(values).all() or np.isin(values[~np.isnan(values)], (0, 1)).all():
        return False
    ratio = np.nansum(values) / shapely.area(layer.polygons).sum()
    return all(abs(ratio * m2 - 1) > _SAME_AS_ITS_POLYGON for m2 in (1, space.M2_PER_HA))


def _numbers(values: NDArray[Any]) -> NDArray[np.float64]:
    """NaN where a value is missing, or is no number."""
    if values.dtype.kind in "iuf":
        return values.astype(float)
    written = fields.texts(values)
    return np.array([numbers.parse(t, ".") if numbers.is_number(t) else np.nan for t in written])


def _heading(name: str) -> str:
    period = _CEREMA_PERIOD.fullmatch(name)
    if period and int(period[2]) > int(period[1]) + 1:
        return f"Consommation du 1er janvier 20{period[1]} au 1er janvier 20{period[2]} (m²)"
    return name


def describe(layer: Layer, names: list[str], inside: NDArray[Any]) -> Description:
    """`inside` has the part of each polygon that is in the territory.

    Communes keep their rows, to be told by their code. Other polygons make one row, where each
    counts for the share of its area that is inside.
    """
    figures = np.array([_numbers(layer.fields[name]) for name in names]).T
    found = Description([], [], polygons=len(figures), has_figures=True)
    is_repeat = overlaps.duplicates(layer.polygons, np.zeros(len(figures), np.intp))
    if commune := next((name for name in layer.fields if name.lower() == _CEREMA_COMMUNE), None):
        names, codes = [commune, *names], fields.texts(layer.fields[commune])
        rows = zip(codes, figures.tolist(), is_repeat.tolist(), strict=True)
        found.rows = [[code, *map(_text, own)] for code, own, repeats in rows if not repeats]
    else:
        shares = np.nan_to_num(shapely.area(inside) / shapely.area(layer.polygons))
        counted = figures[(shares > 0) & ~is_repeat]
        totals = np.nansum(counted * shares[(shares > 0) & ~is_repeat, None], axis=0)
        # A field that is empty throughout stays so: it is no year of 0.
        found.rows = [list(map(_text, np.where(np.isnan(counted).all(axis=0), np.nan, totals)))]
        found.leave("blank_figures", 0, int(np.isnan(counted).any(axis=1).sum()))
    found.leave("duplicates", 0, int(is_repeat.sum()))
    found.fields = [{"name": _heading(name), "side": 0} for name in names]
    return found


def _text(value: float) -> str:
    return "" if np.isnan(value) else numbers.exact(value)
