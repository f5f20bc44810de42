"""The stakes that no yearly flow weighs: the stocks to protect, and what is left to a territory where little moves."""

from collections.abc import Iterator

from inventory.engine import land
from inventory.engine.french import counted, percent, whole
from inventory.engine.terms import CO2_PER_C
from inventory.reports import _beyond, certainty
from inventory.reports.ledger import SCOPES, Ledger
from inventory.reports.summary import YEARLY, tonnes
from inventory.reports.table import Figure

from . import themes
from .stake import Bar, Stake

STOCK, WETLANDS, EMISSIONS = "stock", "wetlands", "emissions"
# Land whose stock a plan can protect. Published wetlands include open water, and have a stake of their own.
_HOLDERS = {
    "forest": "forêts",
    "grassland": "prairies",
    "cropland": "sols cultivés",
    "vineyard": "vignes",
    "orchard": "vergers",
    "green_spaces": "espaces végétalisés",
}
_SEALED_TC_PER_HA = 30  # what ALDO leaves in a soil that is built on
_WETLANDS_SHARE = 0.1  # of the stock, from which they are a stake
_URBAN_SHARE = 0.25  # of the land
_MOST_BARS = 6
_LITTLE_TCO2E_PER_INHABITANT = 0.25


def of_stocks(ledger: Ledger) -> Iterator[Stake]:
    """The land that would lose most if it were built on, and the wetlands where they hold much."""
    if not (total_tc := ledger.result["totals"]["stock_tc"]):
        yield Stake(
            STOCK,
            "Établir le stock",
            "",
            "il est inconnu, faute d’occupation des sols",
            "Tant que le stock est inconnu, on ne sait pas quelles terres protéger d’abord",
            "Dresser une carte locale de l’occupation des sols.",
        )
        return
    scope = max(_HOLDERS, key=lambda scope: _at_risk_tc(ledger, scope))
    held_tc, wet_tc = (ledger.amount(Figure("stock", key)) for key in (scope, "wetland"))
    if held_tc >= max(wet_tc, 100 / CO2_PER_C):
        yield _protecting(ledger, scope, held_tc, total_tc)
    if wet_tc >= _WETLANDS_SHARE * total_tc or wet_tc > held_tc:
        yield _wetlands(ledger, wet_tc, total_tc)


def has_wetlands(ledger: Ledger) -> bool:
    total_tc = ledger.result["totals"]["stock_tc"]
    return bool(
        total_tc and ledger.amount(Figure("stock", "wetland")) >= _WETLANDS_SHARE * total_tc
    )


def _at_risk_tc(ledger: Ledger, scope: str) -> float:
    area_ha = sum(ledger.result["stocks"][key]["area_ha"] or 0 for key in SCOPES[scope][1])
    return ledger.amount(Figure("stock", scope)) - _SEALED_TC_PER_HA * area_ha


def _share(held_tc: float, total_tc: float) -> str:
    return percent(held_tc / total_tc) if held_tc >= total_tc / 100 else "moins de 1\u00a0%"


def _protecting(ledger: Ledger, scope: str, held_tc: float, total_tc: float) -> Stake:
    name, lost = _HOLDERS[scope], held_tc / 100 * CO2_PER_C
    flow, detail = ledger.result["totals"]["sequestration_tco2e_per_year"], ""
    if certainty.judge(ledger.result).verdict == "sink" and lost >= 2 * flow:
        detail = f"Cela représente {counted(lost / flow, 'année')} de séquestration nette."
    is_assumed = scope == "green_spaces" and ledger.edition.rules.derives_classes
    assumed = ", avec la part imperméabilisée supposée" if is_assumed else ""
    return Stake(
        STOCK,
        f"Protéger le stock des {name}",
        _share(held_tc, total_tc),
        f"du stock de carbone{assumed}",
        f"Les {name} gardent {tonnes(held_tc)} de carbone{assumed}",
        f"Les préserver de l’urbanisation. Un centième de ce stock équivaut à {whole(lost)}\u00a0tCO₂e.",
        detail,
        classes=SCOPES[scope][1],
    )


def _wetlands(ledger: Ledger, held_tc: float, total_tc: float) -> Stake:
    label = ledger.label("wetland")
    with_water = ", plans d’eau compris" if label != land.FAMILIES["wetland"] else ""
    has_peat = any(source.colour_key == "wetland" for source in _beyond.flows(ledger.result))
    return Stake(
        WETLANDS,
        "Préserver les zones humides",
        _share(held_tc, total_tc),
        f"du stock de carbone{with_water}",
        f"Les zones humides{with_water and f'{with_water},'} gardent {tonnes(held_tc)} de carbone",
        "Les garder en eau : là où elles sont tourbeuses, leur stock réel est bien plus grand."
        if has_peat
        else "Les garder en eau, et chercher si elles ont de la tourbe : drainée, elle émettrait "
        "du carbone que ce bilan ne compte pas.",
        bars=[Bar(label, held_tc, "wetland"), Bar("Tout le reste", total_tc - held_tc)],
        unit="tC",
        bars_title="Stock de carbone",
    )


def where_little_moves(ledger: Ledger) -> Iterator[Stake]:
    """Stakes for a territory that has fewer than three themes of any weight, such as a city."""
    result = ledger.result
    covered_ha = sum(themes.area_ha(result, family) for family in land.FAMILIES)
    if (built_ha := themes.area_ha(result, "artificial")) > _URBAN_SHARE * covered_ha:
        by_class = {key: result["stocks"][key]["area_ha"] or 0 for key in land.KEYS}
        yield Stake(
            "open_ground",
            "Rendre de la place à la pleine terre",
            percent(built_ha / covered_ha),
            "des terres sont artificialisées",
            f"Les sols artificiels couvrent {percent(built_ha / covered_ha)} des terres",
            "Désimperméabiliser et planter des arbres : le gain est lent et coûteux, mais il rafraîchit la ville.",
            bars=[
                Bar(ledger.label(key), area_ha, key)
                for key, area_ha in sorted(by_class.items(), key=lambda pair: -pair[1])[:_MOST_BARS]
                if area_ha >= covered_ha / 100
            ],
            unit="ha",
            bars_title="Occupation du sol",
        )
    flow = result["totals"]["sequestration_tco2e_per_year"]
    by_head = result["totals"]["sequestration_tco2e_per_inhabitant_per_year"]
    caption = "le territoire n’a pas de puits établi pour les compenser"
    finding = "Le territoire n’a pas de puits établi sur lequel compter"
    if certainty.judge(result).verdict == "sink":
        if by_head is None or by_head >= _LITTLE_TCO2E_PER_INHABITANT:
            return
        caption = (
            f"le puits ne reprend que {whole(1000 * by_head)} kg de CO₂ par habitant et par an"
        )
        finding = f"Avec {whole(flow)}{YEARLY}, le puits est faible pour une telle population"
    yield Stake(
        EMISSIONS,
        "Réduire d’abord les émissions",
        "",
        caption,
        finding,
        "Agir sur les bâtiments et les transports, que traitent les autres volets du plan climat.",
    )
