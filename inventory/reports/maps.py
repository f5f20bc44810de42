"""A territory's maps, by commune or by member: which it has, and how each is coloured."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from inventory.diagnostics import MOST_COMMUNES_LISTED, _scenarios_year
from inventory.engine import land
from inventory.engine.french import counted, percent, rounded, sentences, whole
from inventory.engine.plans._scenarios import REACH
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.result import Commune, Result
from inventory.engine.settings import split_member
from inventory.territories import select
from refdata import editions
from refdata.catalog import catalog
from refdata.editions import Declaration
from refdata.loaded import has_outlines, loaded_editions

from . import colours, map_pieces, summary
from ._maps import classes, drawing
from ._maps.drawing import WIDTH as WIDTH, Area as Area, Drawing as Drawing, Drawn, Label as Label
from ._maps.pictures import png as png, svg as svg
from ._maps.values import MAIN_COVER, MAIN_COVER_HA, POTENTIAL, Mapped
from ._stored import current
from .map_pieces import Piece


class Theme(NamedTuple):
    title: str
    key: str  # of the figure that it divides by each place's area
    unit: str
    breaks: Sequence[float]  # with none, it takes its classes from its own values
    colours: Sequence[
        str
    ]  # one for each class or, with no breaks, those that values above 0 run through


# Those that any commune's figures can give.
THEMES = {
    "flux": Theme(
        "Séquestration nette par commune",
        "sequestration_tco2e_per_year",
        "tCO₂e par hectare et par an",
        (),
        colours.GAINS,
    ),
    "stock": Theme(
        "Stock de carbone par commune",
        "stock_tc",
        "tonnes de carbone par hectare",
        (),
        colours.STOCKS,
    ),
}
_ALL = {
    "occupation": Theme("Occupation principale par commune", MAIN_COVER_HA, "", (), ()),
    "stock": THEMES["stock"],
    "flux": THEMES["flux"],
    "potentiel": Theme(
        "Potentiel des pratiques agricoles par commune",
        POTENTIAL,
        "tCO₂e par hectare et par an",
        (),
        colours.GAINS,
    ),
}
_SUBJECTS = {
    "stock_tc": "le stock",
    "sequestration_tco2e_per_year": "la séquestration nette",
    POTENTIAL: "le gain possible des pratiques agricoles",
}
_COVERS = land.FAMILIES | {"wetland": "Zones humides et eaux"}


def source(edition: Declaration) -> str:
    """The line under a map of that edition's results."""
    estimated = "Valeurs estimées. " if edition.cautions.why_areas_are_estimated else ""
    return f"{estimated}Contours : IGN, 2018."


def _is_by_commune(result: Result) -> bool:
    count = result["territory"]["commune_count"]
    return summary.is_by_commune(result) and count <= MOST_COMMUNES_LISTED


def captions(result: Result) -> dict[str, tuple[str, str]]:
    """The title of each of a result's maps, and the line under it. One place alone makes no map."""
    parts, scenarios = current(result)["by_epci"], current(result)["scenario_totals"]
    if not (has_outlines() and result["edition"] in loaded_editions()):
        return {}
    if _is_by_commune(result) and result["territory"]["commune_count"] > 1:
        place, limits = "commune", "Trait épais : limites des EPCI." if parts else ""
    elif any(part["stock_tc"] and part["code"].isdigit() for part in parts):
        is_partial = not all(part["is_whole"] for part in parts)
        place, limits = (
            "EPCI",
            "Un EPCI compté pour partie est dessiné en entier." if is_partial else "",
        )
    else:
        return {}
    credit = sentences(limits, _unplaced(result), source(editions.declared(result["edition"])))
    found = {name: (theme.title.replace("commune", place), credit) for name, theme in _ALL.items()}
    title, _ = found.pop("potentiel")
    gains = scenarios[0]["tco2e_in_2050_by_action"] if scenarios else {}
    if round(sum(gains.get(practice, 0) for practice in REACH)):
        found["potentiel"] = title, f"Scénario modéré, en {LAST_YEAR}. {credit}"
    return found


def _unplaced(result: Result) -> str:
    """Says that the figures entered for the whole are not on the map. Its emissions never would be."""
    paths = (split_member(entry["input"]) for entry in result["entered"])
    if any(not member and not path.startswith("emissions") for member, path in paths):
        return "Les chiffres donnés pour tout le territoire ne sont pas cartographiés."
    return ""


def of_result(result: Result, theme: Theme) -> Drawing | None:
    """Draws a result by commune or, where communes are unknown or too many, by member."""
    return drawn.drawing if (drawn := _of_result(result, theme)) else None


def draw(communes: Sequence[Commune], theme: Theme) -> Drawing | None:
    return drawn.drawing if (drawn := _of_communes(communes, theme)) else None


def _of_result(result: Result, theme: Theme) -> Drawn | None:
    if not captions(result):
        return None
    territory = select(catalog(result["edition"]), result["territory"]["code"].split(","))
    choices = {key: value for key, value in result["assumptions"].items() if value is not None}
    scenarios = current(result)["scenario_totals"]
    first_year = scenarios[0]["first_year"] if scenarios else _scenarios_year()
    return _of_territory(Mapped.of(territory, result["settings"] | choices, first_year), theme)


def _of_territory(mapped: Mapped, theme: Theme) -> Drawn | None:
    is_many = mapped.is_by_commune or len(mapped.territory.units.member_codes) > 1
    if not (has_outlines() and is_many):
        return None
    places: list[Any] = mapped.places(theme.key)
    if mapped.is_by_commune:
        return _of_communes(places, theme)
    pieces = map_pieces.of_members(places, mapped.territory.catalog.edition, theme.key)
    return _drawn(list(pieces), places, theme)


def _of_communes(communes: Sequence[Commune], theme: Theme) -> Drawn | None:
    if not (communes and has_outlines()):
        return None
    return _drawn(list(map_pieces.of_communes(communes, theme.key)), communes, theme)


def _drawn(pieces: list[Piece], places: Sequence[Any], theme: Theme) -> Drawn | None:
    if not pieces:
        return None
    by_code = {place["code"]: place for place in places}
    if theme.key == MAIN_COVER_HA:
        return _by_cover(pieces, by_code)
    return _by_class(pieces, by_code, theme)


def _by_class(pieces: list[Piece], by_code: dict[str, Any], theme: Theme) -> Drawn:
    values = list({piece.code: piece.per_ha for piece in pieces}.values())
    breaks = theme.breaks or classes.breaks_of(values)
    fills = (
        theme.colours if theme.breaks else classes.colours_of(breaks, min(values), theme.colours)
    )
    ticks = [min([*values, *breaks]), *breaks, max([*values, *breaks])]

    def look(piece: Piece) -> tuple[str, str]:
        tip = f"{by_code[piece.code]['name']} : {rounded(piece.per_ha)} {theme.unit}"
        return fills[bisect_right(breaks, piece.per_ha)], tip

    unit = f"{theme.unit} (− : émission)" if ticks[0] < 0 else theme.unit
    drawn = drawing.laid_out(pieces, look, drawing.scale(ticks, fills, unit))
    low, high = (
        whole(end) if abs(end) >= 10 else rounded(end) for end in (min(values), max(values))
    )
    extent = f"reste proche de {low}" if low == high else f"va de {low} à {high}"
    across = "D’une commune" if "insee" in by_code[pieces[0].code] else "D’un EPCI"
    subject = _SUBJECTS.get(theme.key, "la valeur")
    return drawn._replace(finding=f"{across} à l’autre, {subject} {extent} {theme.unit}")


def _by_cover(pieces: list[Piece], by_code: dict[str, Any]) -> Drawn:
    def look(piece: Piece) -> tuple[str, str]:
        place = by_code[piece.code]
        cover = place[MAIN_COVER]
        return colours.LAND[
            cover
        ], f"{place['name']} : {_COVERS[cover].lower()}, {percent(min(piece.per_ha, 1))}"

    drawn = [by_code[code] for code in dict.fromkeys(piece.code for piece in pieces)]
    shown = Counter(place[MAIN_COVER] for place in drawn)
    fills = {label: colours.LAND[family] for family, label in _COVERS.items() if family in shown}
    ((main, count),) = shown.most_common(1)
    if count == len(drawn):  # one colour would show nothing
        shares = [piece._replace(per_ha=100 * min(piece.per_ha, 1)) for piece in pieces]
        shades = [colours._shade(colours.LAND[main], rank) for rank in (2, 0, 1)]
        unit = f"% de {_COVERS[main].lower()}"
        by_share = _by_class(shares, by_code, Theme("", MAIN_COVER_HA, unit, (), shades))
        return by_share._replace(finding=f"Les {_COVERS[main].lower()} dominent partout")
    where = (
        f"{counted(count, 'commune') if 'insee' in drawn[0] else f'{count} EPCI'} sur {len(drawn)}"
    )
    finding = f"Les {_COVERS[main].lower()} dominent dans {where}"
    return drawing.laid_out(pieces, look, drawing.key(fills))._replace(finding=finding)
