"""The sentences in which release 1.0 summed up a result."""

from inventory.engine import land
from inventory.engine.french import number, percent, short
from inventory.engine.result import Result
from inventory.reports.ledger import SCOPES, Ledger
from inventory.reports.summary import YEARLY, has_forest
from inventory.reports.table import Figure

from .campaigns import LATEST_CAMPAIGN


def headline(result: Result) -> str:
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


def drivers(ledger: Ledger) -> list[str]:
    """A sentence for each part of the flow, the largest first; then one on where the stock lies."""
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


def _offset_sentences(result: Result) -> list[str]:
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


def latest_campaign(result: Result) -> str:
    """What the latest forest inventory would give; empty if the result already uses it."""
    if result["assumptions"]["forest_campaign"] == LATEST_CAMPAIGN:
        return ""
    now = result["totals"]["sequestration_tco2e_per_year"]
    latest = result["campaigns_tco2e_per_year"][LATEST_CAMPAIGN]
    outcome = "séquestrerait" if latest >= 0 else "émettrait"
    if now * latest < 0:
        outcome = f"deviendrait {'un puits' if latest > 0 else 'une source'} et {outcome}"
    return (
        f"Avec l’inventaire forestier le plus récent ({LATEST_CAMPAIGN}), le territoire "
        f"{outcome} {number(abs(latest))}{YEARLY}."
    )
