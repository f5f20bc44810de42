"""Sentences that fit the territory, for its page and its chapter. Each is empty where it does not apply."""

from inventory.engine import land
from inventory.engine.campaigns import CAMPAIGNS
from inventory.engine.french import listing, percent, rounded, sentences

from . import flows
from .ledger import SCOPES, Ledger
from .summary import YEARLY, has_forest, tonnes
from .table import Figure


def moves(flow: float, plural: bool = False) -> str:
    """A flow as a verb and an amount, such as "séquestre 1 200 tCO₂e par an"."""
    verbs = ("émet", "émettent") if flow < 0 else ("séquestre", "séquestrent")
    return f"{verbs[plural]} {rounded(abs(flow))}{YEARLY}"


def stock(ledger: Ledger) -> str:
    totals = ledger.result["totals"]
    if totals["stock_tc"] is None:
        return (
            "Faute d’occupation des sols publiée, le stock du territoire ne peut pas être estimé."
        )
    about = "au moins" if totals["stock_is_partial"] else "environ"
    density = totals["stock_tc_per_ha"]
    per_ha = f", soit {rounded(density)} tonnes par hectare" if density else ""
    return (
        f"Les sols, la végétation et les produits bois contiennent {about} {tonnes(totals['stock_tc'])} "
        f"de carbone{per_ha}. C’est l’équivalent de {tonnes(totals['stock_tco2e'] or 0)} de CO₂."
    )


def main_holders(ledger: Ledger) -> str:
    """The three kinds of land that hold the most carbon."""
    total = ledger.result["totals"]["stock_tc"]
    if not total:
        return ""
    held = {key: ledger.amount(Figure("stock", key)) for key in (*land.FAMILIES, "wood_products")}
    first, *others = sorted(held, key=lambda key: -held[key])[:3]
    behind = [
        f"les {_plural(k)} ({percent(held[k] / total)})" for k in others if held[k] > total / 100
    ]
    followers = f", devant {listing(behind)}" if behind else ""
    return f"Les {_plural(first)} en détiennent {percent(held[first] / total)}{followers}."


def soil_share(ledger: Ledger) -> str:
    """Followed by the edition's caution on hedgerows, unless the user gave theirs."""
    total = ledger.result["totals"]["stock_tc"]
    if not total:
        return ""
    soil = ledger.amount(Figure("stock", part="soil"))
    has_own_hedges = ledger.cell(Figure("stock", "hedgerows")).entered
    return sentences(
        f"Toutes occupations confondues, {percent(soil / total)} du carbone est dans les trente "
        "premiers centimètres du sol.",
        "" if has_own_hedges else ledger.edition.cautions.hedgerows,
    )


def holders(ledger: Ledger) -> str:
    return sentences(main_holders(ledger), soil_share(ledger))


def _plural(scope: str) -> str:
    return "forêts" if scope == "forest" else SCOPES[scope][0].lower()


def land_cover(ledger: Ledger) -> str:
    stocks = ledger.result["stocks"]
    areas = {
        f: sum(stocks[key]["area_ha"] or 0 for key in keys) for f, keys in land.MEMBERS.items()
    }
    if not (total := sum(areas.values())):
        return ""
    shares = [
        f"{percent(areas[family] / total)} de {_plural(family)}"
        for family in sorted(areas, key=lambda family: -areas[family])[:4]
        if areas[family] > total / 100
    ]
    opening = f"En {ledger.edition.period('land_cover')}"
    if ledger.movers(Figure("stock", "land")):
        opening = "D’après les surfaces retenues"
    return f"{opening}, on y trouve {listing(shares)}."


def growth(ledger: Ledger) -> str:
    result = ledger.result
    if not has_forest(result):
        return "L’inventaire ne compte aucune forêt sur le territoire."
    area_ha = sum(forest["inventory_ha"] for forest in result["forests"].values())
    flow = ledger.amount(Figure("flow", "forest", "growth"))
    cause = "la croissance dépasse la récolte et la mortalité"
    if flow < 0:
        cause = "la récolte et la mortalité dépassent la croissance"
    rates = f"D’après l’inventaire forestier de {result['assumptions']['forest_campaign']}"
    if result["settings"].get("forest_growth_tc_per_ha_per_year"):
        rates += ", avec des accroissements locaux"
    counted = "" if result["settings"].get("forest_inventory_ha") else " qu’il recense"
    return f"{rates}, les {rounded(area_ha)} ha de forêts{counted} {moves(flow, True)} : {cause}."


def stands(ledger: Ledger) -> str:
    """Names the kinds of forest that emit while the whole sequesters, or the reverse."""
    by_kind = {key: ledger.amount(Figure("flow", key, "growth")) for key in land.FORESTS}
    whole = sum(by_kind.values())
    against = {k: v for k, v in by_kind.items() if v * whole < 0 and abs(v) > abs(whole) / 20}
    named = listing([f"les {land.LABELS[key].lower()}" for key in against])
    return f"À l’inverse, {named} {moves(sum(against.values()), True)}." if against else ""


def trend(ledger: Ledger) -> str:
    """How the total moves between the last two campaigns that are published by region."""
    result = ledger.result
    totals = result["campaigns_tco2e_per_year"]
    compared = [period for period in totals if not CAMPAIGNS[period].is_by_unit][-2:]
    if not has_forest(result) or len(compared) < 2:
        return ""
    earlier, latest = compared
    then, now = rounded(totals[earlier]), rounded(totals[latest])
    if then == now:
        return ""
    direction = "baisse" if totals[latest] < totals[earlier] else "monte"
    # Release 2.0 took only the latest campaign by forest group.
    is_finer = result["engine_version"] == "2.0.0" and ledger.edition.units.are_communes
    caveat = "Ce dernier décrit aussi des régions plus petites, ce qui peut expliquer une part de l’écart."
    return sentences(
        f"Le résultat total {direction} d’un inventaire à l’autre : {then}{YEARLY} "
        f"avec celui de {earlier}, contre {now} avec celui de {latest}.",
        caveat if is_finer else "",
    )


def land_take(ledger: Ledger) -> str:
    taken_ha, flow = flows.land_take_of(ledger)
    first, _, last = ledger.edition.period("cover_changes").partition("-")
    when, caution = f"De {first} à {last}", ledger.edition.cautions.land_take
    if ledger.movers(Figure("flow", "artificial", "conversion")):
        when, caution = "D’après les données locales", ""
    if ledger.result["settings"].get("land_take_ha_per_year"):
        caution = "Seul ce total est connu : les terres qu’il prend sont supposées d’après les données nationales."
    if taken_ha < 0.05:
        return sentences(f"{when}, aucune artificialisation n’est relevée.", caution)
    effect = f"ce qui {moves(flow)}" if flow < 0 else "sans émission nette dans ce calcul"
    return sentences(
        f"{when}, l’artificialisation porte sur {rounded(taken_ha)} ha par an, {effect}.", caution
    )


def other_changes(ledger: Ledger) -> str:
    flow = ledger.amount(Figure("flow", "all", "conversion")) - flows.land_take_of(ledger)[1]
    practices = ledger.amount(Figure("flow", "all", "practice"))
    return sentences(
        f"Les autres changements d’occupation {moves(flow, True)}." if round(flow) else "",
        f"Les pratiques agricoles déclarées {moves(practices, True)}." if practices else "",
    )


def wood_products(ledger: Ledger) -> str:
    flow = ledger.result["deposit_tco2e_per_year"]["wood_products"]
    by_harvest = ledger.result["assumptions"]["wood_approach"] == "production"
    key = "sa récolte de bois" if by_harvest else "sa population"
    if not round(flow):
        return (
            f"Au prorata de {key}, la part du territoire dans le puits des produits bois est nulle."
        )
    return (
        f"Les produits bois (charpentes, panneaux, papiers) {moves(flow, True)} : c’est la part du "
        f"territoire dans {ledger.edition.dated('le puits national', 'wood_sink')}, au prorata de {key}."
    )


def offset(ledger: Ledger) -> str:
    share = ledger.result["totals"]["emissions_offset_share"]
    if share is None:
        return ""
    emissions = rounded(ledger.result["settings"]["emissions_tco2e_per_year"]) + YEARLY
    if share < 0:
        return (
            f"Ce flux alourdit de {percent(-share, 1)} les émissions du territoire ({emissions})."
        )
    return (
        f"La séquestration compense {percent(share, 1)} des émissions du territoire ({emissions})."
    )
