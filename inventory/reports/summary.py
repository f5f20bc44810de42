"""A result in a few French sentences and key figures."""

from typing import NamedTuple, cast

from inventory.engine import terms
from inventory.engine.french import counted, number, percent, rounded, short, whole
from inventory.engine.indicators import INDICATORS
from inventory.engine.result import Choices, Json, Result, by_name
from inventory.engine.settings import CHOICES, Settings
from refdata import editions

from . import local_data
from ._stored import current, has_forest as has_forest
from .table import Figure

YEARLY = "\u00a0tCO₂e par an"


class KeyFigure(NamedTuple):
    label: str
    value: float | None
    decimals: int
    unit: str
    figure: Figure

    @property
    def text(self) -> str:
        return rounded(self.value)

    @property
    def headline(self) -> tuple[str, str]:
        """The figure with no decimals, and its unit. A ratio under 10 t is given in kilograms."""
        if self.value is None:
            return whole(None), ""
        if self.figure.per and abs(self.value) < 10:
            return whole(1000 * self.value), f"kg{self.unit.removeprefix('t')}"
        return whole(self.value), self.unit


def key_figures(result: Result) -> list[KeyFigure]:
    totals = result["totals"]
    stock = "Stock de carbone" + (" (somme partielle)" if totals["stock_is_partial"] else "")
    described = (
        ("Séquestration nette", "sequestration_tco2e_per_year", "flow", ""),
        ("par hectare", "sequestration_tco2e_per_ha_per_year", "flow", "ha"),
        ("par habitant", "sequestration_tco2e_per_inhabitant_per_year", "flow", "inhabitant"),
        (stock, "stock_tc", "stock", ""),
        ("par hectare", "stock_tc_per_ha", "stock", "ha"),
        ("par habitant", "stock_tc_per_inhabitant", "stock", "inhabitant"),
    )  # fmt: skip
    return [
        KeyFigure(
            label,
            by_name(totals, key),
            INDICATORS[key].decimals,
            INDICATORS[key].unit,
            Figure(account, per=per),
        )
        for label, key, account, per in described
    ]


def key_figures_of(result: Result, account: str) -> list[KeyFigure]:
    """The total "flow" or "stock", then the same by hectare and by inhabitant."""
    return [key for key in key_figures(result) if key.figure.account == account]


def tonnes(value: float) -> str:
    """A mass in words, to three significant digits, such as "3,55 millions de tonnes"."""
    value = float(f"{value:.3g}")
    for size, word in ((1e9, "milliard"), (1e6, "million")):
        if value >= size:
            plural = "s" if value >= 2 * size else ""
            return f"{short(value / size)}\u00a0{word}{plural} de tonnes"
    return f"{number(value)}\u00a0tonnes"


def has_practices(result: Result) -> bool:
    return any(e["value"] for e in result["entered"] if "practices_ha." in e["input"])


def perimeter_year(result: Result) -> int | None:
    """The year of the territory's perimeter, or None if the user described the territory."""
    if result["territory"]["description"]:
        return None
    return editions.declared(result["edition"]).perimeter.year


def perimeter(result: Result) -> str:
    if result["territory"]["description"]:
        return ""
    date = editions.declared(result["edition"]).perimeter.date
    return f"{counted(result['territory']['commune_count'], 'commune')} {date}"


def is_by_commune(result: Result) -> bool:
    """Whether each commune's part of it can be computed."""
    edition = editions.declared(result["edition"])
    return edition.units.are_communes and not result["territory"]["description"]


def choices(result: Result) -> list[tuple[str, str]]:
    own, shown = result["territory"]["description"] or {}, uses_sealed_share(result)
    return named_choices(result["edition"], result["assumptions"], own, shows_sealed_share=shown)


def uses_sealed_share(result: Result) -> bool:
    """Where land cover has its own sealed class, the share only splits land take that is entered."""
    rules = editions.declared(result["edition"]).rules
    return rules.derives_classes or local_data.is_given(result, local_data.LAND_TAKE)


def named_choices(
    edition: str, chosen: Choices, own: Json, *, shows_sealed_share: bool = False
) -> list[tuple[str, str]]:
    """`own` is the description of a territory that no edition has."""
    shows_sealed_share |= editions.declared(edition).rules.derives_classes
    zone = terms.SOIL_ZONES.get(chosen["soil_zone"] or own.get("soil_zone", ""), "")
    greco = terms.GRECOS.get(chosen["greco"] or own.get("greco", ""), "")
    rows = [
        ("Données", editions.declared(edition).label),
        ("Méthode", terms.METHODS[chosen["method"]]),
        ("Inventaire forestier", chosen["forest_campaign"]),
        ("Produits bois", terms.WOOD_APPROACHES[chosen["wood_approach"]].lower()),
        ("Part imperméabilisée", percent(chosen["sealed_share"], 2) if shows_sealed_share else ""),
        ("Sol et climat", terms.without_code(zone)),
        ("Grande région écologique", terms.without_code(greco)),
        ("Région", terms.REGIONS.get(own.get("region", ""), "")),
    ]
    return [(label, value) for label, value in rows if value]


def choices_text(result: Result) -> str:
    return as_text(choices(result))


def settings_text(edition: str, settings: Settings) -> str:
    """The choices in words, from settings that have their edition's defaults, where there is no result."""
    chosen = {name: getattr(settings, name) for name in CHOICES}
    chosen["forest_campaign"] = editions.declared(edition).rules.campaign_in_force(
        settings.forest_campaign, has_own_figures=not settings.greco
    )
    return as_text(named_choices(edition, cast(Choices, chosen), {}))


def as_text(named: list[tuple[str, str]]) -> str:
    return " ; ".join(f"{label} : {value}" for label, value in named) + "."


def heading(result: Result) -> str:
    """A study's title, with its grouping's name if it does not have it; else the territory's name."""
    territory = result["territory"]
    title = current(result)["title"] or territory["name"]
    is_unsaid = territory["kind"] == "grouping" and territory["name"] not in title
    return f"{title} — {territory['name']}" if is_unsaid else title


def identity(result: Result) -> list[str]:
    territory, totals = result["territory"], result["totals"]
    is_siren = territory["kind"] == "epci" and len(territory["code"]) == 9
    facts = (
        perimeter(result),
        counted(totals["population"], "habitant").replace(" ", "\u00a0"),
        f"{number(totals['area_ha'])}\u00a0ha",
        f"SIREN {territory['code']}" if is_siren else "",
    )
    return list(filter(None, facts))
