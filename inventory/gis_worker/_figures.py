"""A layer whose land take is in its fields, as in Cerema's grid. Its polygons only say where."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from inventory.engine.french import fold
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, quote
from inventory.gis.description import Description
from inventory.imports import _cerema, headers, numbers
from inventory.imports.wording import quoted

from . import fields, overlaps, space
from .vectors import Layer

_NO_FIGURE = rf"{headers.PERIOD}|{headers.LABEL}|{headers.IDENTIFIER}|{headers.COMMUNE}|(id|type|code)\w*|x|y"
_SAME_AS_ITS_POLYGON = 0.1  # a field within this share of the polygons' area only repeats it
_AS_LAND_TAKE = {"read_as": "land_take"}
_EVERY_YEAR = "*"  # as the option `column`


def wanted(layer: Layer, request: dict[str, Any]) -> list[str]:
    """The fields to read instead of measuring the polygons, if any. It asks where that is not plain."""
    if years := list(filter(_cerema.year_of, layer.fields)):
        return years
    periods = list(filter(_cerema.period_of, layer.fields))
    if request.get("by_geometry") or not (periods or request.get("kind") == "land_take"):
        return []
    likely = periods or _likely(layer)
    dated = [name for name in likely if headers.only_year(name)]
    if asked := request.get("column"):
        named = [name for name in layer.fields if fold(name) == fold(asked)]
        if found := dated if asked == _EVERY_YEAR else named[:1]:
            return found
        message = f"La couche n’a pas de champ {quote(asked)}. Il y a {quoted(list(layer.fields))}."
        raise InvalidInput.at("column", message)
    if len(periods) == 1 or not likely:
        return periods
    ways: dict[str, dict[str, Any]] = {f"Lire {quote(n)}": {"column": n} for n in likely[:20]}
    if dated[1:]:
        ways = {"Lire les champs de chaque année": {"column": _EVERY_YEAR}} | ways
    ways["Mesurer les polygones"] = {"by_geometry": True}
    message = (
        f"La consommation d’espace est-elle dans un champ ({quoted(likely)}), comme dans un "
        "carroyage, ou bien les polygones sont-ils les terrains consommés ?"
    )
    raise Question("column", message, {text: way | _AS_LAND_TAKE for text, way in ways.items()})


def _likely(layer: Layer) -> list[str]:
    """The fields that say that they hold land take or, in a grid, any that hold figures."""
    areas_m2 = shapely.area(layer.polygons)
    are_squares = np.isclose(areas_m2, (shapely.length(layer.polygons) / 4) ** 2, rtol=0.01)
    # The cells on the edge may have been cut.
    is_grid = np.mean(are_squares & np.isclose(areas_m2, areas_m2.max(), rtol=0.02)) > 0.3
    is_grid |= any(headers.says(r"(id)?(carreau|maille)", name) for name in layer.fields)
    return [
        name
        for name, values in layer.fields.items()
        if is_grid or headers.says(headers.LAND_TAKE, name)
        if not (headers.says(_NO_FIGURE, name) or headers.is_never_an_area(name))
        if _are_other_figures(_numbers(values), float(areas_m2.sum()))
    ]


def _are_other_figures(values: NDArray[np.float64], polygons_m2: float) -> bool:
    """Whether a field's values are something other than flags, years or the polygons' own area."""
    known = values[~np.isnan(values)]
    if np.isin(known, (0, 1)).all() or np.isin(known, range(1990, 2051)).all():
        return False
    ratio = known.sum() / polygons_m2
    return all(abs(ratio * m2 - 1) > _SAME_AS_ITS_POLYGON for m2 in (1, space.M2_PER_HA))


def _numbers(values: NDArray[Any]) -> NDArray[np.float64]:
    """A field's values as floats, with NaN where one is missing or is no number."""
    if values.dtype.kind in "iuf":  # signed, unsigned or float
        return values.astype(float)
    written = fields.texts(values)
    return np.array([numbers.parse(t, ".") if numbers.is_number(t) else np.nan for t in written])


def _heading(name: str) -> str:
    period = _cerema.period_of(name)
    if period and period[1] > period[0] + 1:
        return f"Consommation du 1er janvier {period[0]} au 1er janvier {period[1]} (m²)"
    return name


def describe(layer: Layer, names: list[str], inside: NDArray[Any]) -> Description:
    """Describes the figures in the fields `names`. `inside` has each polygon's part in the territory.

    Communes keep their rows, to be told by their code. Other polygons make one row, where each
    counts for the share of its area that is inside.
    """
    figures = np.array([_numbers(layer.fields[name]) for name in names]).T
    found = Description([], [], polygons=len(figures), has_figures=True)
    is_repeat = overlaps.duplicates(layer.polygons, np.zeros(len(figures), np.intp))
    by_lower = {name.lower(): name for name in layer.fields}
    if _cerema.CELL not in by_lower and (commune := by_lower.get(_cerema.COMMUNE)):
        names, codes = [commune, *names], fields.texts(layer.fields[commune])
        rows = zip(codes, figures.tolist(), is_repeat.tolist(), strict=True)
        found.rows = [[code, *map(_text, own)] for code, own, repeats in rows if not repeats]
    else:
        shares = np.nan_to_num(shapely.area(inside) / shapely.area(layer.polygons))
        counts = (shares > 0) & ~is_repeat
        counted = figures[counts]
        totals = np.nansum(counted * shares[counts, None], axis=0)
        # A field that is empty throughout stays so: it is no year of 0.
        found.rows = [list(map(_text, np.where(np.isnan(counted).all(axis=0), np.nan, totals)))]
        found.leave("blank_figures", 0, int(np.isnan(counted).any(axis=1).sum()))
    found.leave("duplicates", 0, int(is_repeat.sum()))
    found.fields = [{"name": _heading(name), "side": 0} for name in names]
    return found


def _text(value: float) -> str:
    return "" if np.isnan(value) else numbers.exact(value)
