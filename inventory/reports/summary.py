"""A result in a few French sentences and key figures."""

from typing import NamedTuple

from inventory.engine import land, terms
from inventory.engine.diagnostic import Json
from inventory.engine.french import counted, number, percent, short
from inventory.engine.indicators import INDICATORS

from .ledger import SCOPES, Ledger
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
        return number(self.value, self.decimals)


def key_figures(result: Json) -> list[KeyFigure]:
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
            totals[key],
            INDICATORS[key].decimals,
            INDICATORS[key].unit,
            Figure(account, per=per),
        )
        for label, key, account, per in described
    ]


def headline(result: Json) -> str:
    totals = result["totals"]
    flow, stock = round(totals["sequestration_tco2e_per_year"]), totals["stock_tc"]
    if flow > 0:
        balance = f"Le territoire est un puits de carbone : il séquestre {number(flow)}{YEARLY}"
    elif flow < 0:
        balance = f"Le territoire est une source de carbone : il émet {number(-flow)}{YEARLY}"
    else:
        balance = "Le territoire est à l’équilibre : sa séquestration nette est nulle"
    if stock is None:
        return f"{balance}. Son stock de carbone n’est pas disponible."
    of = "d’au moins" if totals["stock_is_partial"] else "de"
    return f"{balance}, et conserve un stock {of} {_tonnes(stock)} de carbone."


def _tonnes(value: float) -> str:
    for size, word in ((1e9, "milliard"), (1e6, "million")):
        if value >= size:
            plural = "s" if round(value / size, 2) >= 2 else ""
            return f"{short(value / size)}\u00a0{word}{plural} de tonnes"
    return f"{number(value)}\u00a0tonnes"


def has_forest(result: Json) -> bool:
    return any(forest["inventory_ha"] for forest in result["forests"].values())


def drivers(ledger: Ledger) -> list[str]:
    """What makes the flow, largest first; then where the stock lies."""
    flows = [
        (ledger.amount(Figure("flow", scope, kind)), gain, loss)
        for scope, kind, gain, loss in (
            ("all", "growth", "La croissance des forêts séquestre {}, récolte et mortalité déduites.",
             "Les forêts émettent {} : la récolte et la mortalité y dépassent la croissance."),
            ("all", "conversion", "Les changements d’occupation des sols séquestrent {}.",
             "Les changements d’occupation des sols émettent {}."),
            ("all", "practice", "Les pratiques agricoles séquestrent {}.", ""),
            ("wood_products", "", "Les produits bois séquestrent {}.", ""),
        )
    ]  # fmt: skip
    sentences = [
        (gain if amount > 0 else loss).format(number(abs(amount)) + YEARLY)
        for amount, gain, loss in sorted(flows, key=lambda flow: -abs(flow[0]))
        if round(amount)
    ]
    if not has_forest(ledger.result):
        sentences.append("L’inventaire ne compte aucune forêt sur le territoire.")
    return sentences + _stock_sentences(ledger) + _offset_sentences(ledger.result)


def _stock_sentences(ledger: Ledger) -> list[str]:
    total = ledger.result["totals"]["stock_tc"]
    if not total:
        return []
    stocks = {key: ledger.amount(Figure("stock", key)) for key in (*land.FAMILIES, "wood_products")}
    largest = max(stocks, key=stocks.__getitem__)
    name = "forêts" if largest == "forest" else SCOPES[largest][0].lower()
    soil = ledger.amount(Figure("stock", part="soil"))
    return [
        f"Les {name} détiennent {percent(stocks[largest] / total)} du stock. Toutes occupations "
        f"confondues, {percent(soil / total)} du carbone est dans le sol."
    ]


def _offset_sentences(result: Json) -> list[str]:
    share = result["totals"]["emissions_offset_share"]
    if share is None:
        return []
    emissions = number(result["settings"]["emissions_tco2e_per_year"]) + YEARLY
    if share < 0:
        return [
            f"Ce flux alourdit de {percent(-share, 1)} les émissions du territoire ({emissions})."
        ]
    return [
        f"La séquestration compense {percent(share, 1)} des émissions du territoire ({emissions})."
    ]


def latest_campaign(result: Json) -> str:
    """Empty when the result already rests on the latest campaign."""
    if result["assumptions"]["forest_campaign"] == terms.LATEST_CAMPAIGN:
        return ""
    now = result["totals"]["sequestration_tco2e_per_year"]
    latest = result["campaigns_tco2e_per_year"][terms.LATEST_CAMPAIGN]
    outcome = "séquestrerait" if latest >= 0 else "émettrait"
    if now * latest < 0:
        outcome = f"deviendrait {'un puits' if latest > 0 else 'une source'} et {outcome}"
    return (
        f"Avec l’inventaire forestier le plus récent ({terms.LATEST_CAMPAIGN}), le territoire "
        f"{outcome} {number(abs(latest))}{YEARLY}."
    )


def perimeter_year(result: Json) -> int | None:
    """Release 1.0 did not record it, and knew only one."""
    territory = result["territory"]
    year: int | None = territory.get("perimeter_year", None if territory["description"] else 2018)
    return year


def perimeter(result: Json) -> str:
    year, count = perimeter_year(result), result["territory"]["commune_count"]
    date = "au 1ᵉʳ janvier 2026" if year == 2026 else f"en {year}"
    return f"{counted(count, 'commune')} {date}" if year else ""


def choices(result: Json) -> list[tuple[str, str]]:
    chosen, own = result["assumptions"], result["territory"]["description"] or {}
    rows = [
        ("Édition des données", result["edition"]),
        ("Méthode", terms.METHODS[chosen["method"]]),
        ("Inventaire forestier", chosen["forest_campaign"]),
        ("Produits bois", terms.WOOD_APPROACHES[chosen["wood_approach"]]),
        ("Part imperméabilisée", percent(chosen["sealed_share"], 2)),
        (
            "Zone pédoclimatique",
            terms.SOIL_ZONES.get(chosen["soil_zone"] or own.get("soil_zone", ""), ""),
        ),
        ("GRECO", terms.GRECOS.get(chosen["greco"] or own.get("greco", ""), "")),
        ("Région", terms.REGIONS.get(own.get("region", ""), "")),
    ]
    return [(label, value) for label, value in rows if value]


def choices_text(result: Json) -> str:
    return " ; ".join(f"{label} : {value}" for label, value in choices(result)) + "."
