"""Sentences that fit the territory, for its page and its chapter. Each is empty where it does not apply."""

from inventory.engine import land
from inventory.engine._sources import SOURCES
from inventory.engine._sources.base import Source
from inventory.engine.campaigns import CAMPAIGNS
from inventory.engine.french import listing, number, percent, rounded, sentences, short, whole
from refdata.departments import FRANCE

from . import _beyond, certainty, flows, forest_story, local_data
from .ledger import TAKEN_LAND, Ledger, terms_of
from .summary import YEARLY, has_forest, tonnes
from .table import Figure


def moves(flow: float, plural: bool = False) -> str:
    """A flow as a verb and an amount, such as "séquestre 1 200 tCO₂e par an"."""
    verbs = ("émet", "émettent") if flow < 0 else ("séquestre", "séquestrent")
    amount = whole(abs(flow)) if round(flow) else "moins de 1"
    return f"{verbs[plural]} {amount}{YEARLY}"


def stock(ledger: Ledger) -> str:
    totals = ledger.result["totals"]
    if totals["stock_tc"] is None:
        return (
            "Faute d’occupation des sols publiée, le stock du territoire ne peut pas être estimé."
        )
    about = "au moins" if totals["stock_is_partial"] else "environ"
    density = totals["stock_tc_per_ha"]
    per_ha = f", soit {whole(density)} tonnes par hectare" if density else ""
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
        f"les {_named(ledger, k)} ({percent(held[k] / total)})"
        for k in others
        if held[k] > total / 100
    ]
    followers = f", devant {listing(behind)}" if behind else ""
    return f"Les {_named(ledger, first)} en détiennent {percent(held[first] / total)}{followers}."


def soil_share(ledger: Ledger) -> str:
    """The soil's share of the stock, then what is known of hedgerows."""
    total = ledger.result["totals"]["stock_tc"]
    if not total:
        return ""
    soil = ledger.amount(Figure("stock", part="soil"))
    return sentences(
        f"Toutes occupations confondues, le sol fait {percent(soil / total)} du stock compté.",
        _beyond.TOPSOIL_ONLY,
        _hedgerows(ledger),
    )


def _hedgerows(ledger: Ledger) -> str:
    result = ledger.result
    held = tonnes(ledger.amount(Figure("stock", "hedgerows")))
    ways = [
        p
        for p in (local_data.HEDGEROWS, local_data.HEDGEROW_AREA)
        if local_data.is_given(result, p)
    ]
    stated = listing([local_data.stated(result, path) for path in ways])
    if any(local_data.is_partly_given(result, path) for path in ways):
        return f"Les haies de l’ensemble stockent {held} de carbone. Elles comprennent {stated}."
    if ways:
        return f"Les haies, {stated}, stockent {held} de carbone."
    return "" if result["territory"]["description"] else ledger.edition.cautions.hedgerows


def holders(ledger: Ledger) -> str:
    return sentences(main_holders(ledger), soil_share(ledger))


def _named(ledger: Ledger, scope: str) -> str:
    return ledger.label(scope).lower()


def land_cover(ledger: Ledger) -> str:
    stocks = ledger.result["stocks"]
    areas = {
        f: sum(stocks[key]["area_ha"] or 0 for key in keys) for f, keys in land.MEMBERS.items()
    }
    if not (total := sum(areas.values())):
        return ""
    shares = [
        f"{percent(areas[family] / total)} de {_named(ledger, family)}"
        for family in sorted(areas, key=lambda family: -areas[family])[:4]
        if areas[family] > total / 100
    ]
    opening = f"En {ledger.edition.period('land_cover')}"
    if own := [
        p for p in ledger.moving_paths(Figure("stock", "land")) if p.startswith("areas_ha.")
    ]:
        opening = f"D’après les surfaces retenues ({local_data.credits(ledger.result, own)})"
    totals = ledger.result["totals"]
    verb = "on y estime" if totals["estimated_share"] > 0.1 else "on y trouve"
    # Rock, sand and ice are in no class, and entered areas may not add up to the territory's.
    is_whole = abs(total - totals["area_ha"]) <= 0.02 * total
    base = "" if is_whole else f", sur les {number(total)} ha dont l’occupation est comptée"
    return f"{opening}, {verb} {listing(shares)}{base}."


def growth(ledger: Ledger) -> str:
    result = ledger.result
    if not has_forest(result):
        return "L’inventaire ne compte aucune forêt sur le territoire."
    area_ha = sum(forest["inventory_ha"] for forest in result["forests"].values())
    flow = ledger.amount(Figure("flow", "forest", "growth"))
    rates = f"Aux moyennes régionales de l’inventaire de {result['assumptions']['forest_campaign']}"
    if own := certainty.own_growth(result):
        credit = local_data.credit(result, f"forest_growth_tc_per_ha_per_year.{own[0]}")
        kinds = listing([land.LABELS[key].lower() for key in own])
        rates = f"Avec un accroissement local pour les {kinds} ({credit})"
    is_local = result["territory"]["description"] or any(
        local_data.is_given(result, f"forest_inventory_ha.{key}") for key in land.FORESTS
    )
    subject = f"{rates}, les forêts ({whole(max(area_ha, 1))}\u00a0ha{'' if is_local else ' inventoriés'})"
    if abs(flow) <= certainty.judge(result).spread_tco2e_per_year:
        return f"{subject} sont proches de l’équilibre, à {whole(flow, signed=True)}{YEARLY}."
    cause = "la croissance dépasse la récolte et la mortalité"
    if flow < 0:
        cause = "la récolte et la mortalité dépassent la croissance"
    return (
        f"{subject} {moves(flow, True)} : {cause}."
        if round(flow)
        else f"{subject} ont un bilan nul."
    )


def stands(ledger: Ledger) -> str:
    """Names the kinds of forest that emit while the whole sequesters, or the reverse."""
    by_kind = {key: ledger.amount(Figure("flow", key, "growth")) for key in land.FORESTS}
    total, largest = sum(by_kind.values()), max(map(abs, by_kind.values()))
    against = {k: v for k, v in by_kind.items() if v * total < 0 and abs(v) > max(largest / 20, 1)}
    named = listing([f"les {land.LABELS[key].lower()}" for key in against])
    own = sum(against.values())
    others = f", et les autres {moves(total - own, True)}" if abs(own) > abs(total) / 2 else ""
    return f"Parmi elles, {named} {moves(own, True)}{others}." if against else ""


def trend(ledger: Ledger) -> str:
    """How the forests have moved or, in a result saved without their history, how the total has."""
    result = ledger.result
    if "forest_history" not in result["not_saved"]:
        return forest_story.causes(result)
    totals = result["campaigns_tco2e_per_year"]
    compared = [period for period in totals if not CAMPAIGNS[period].is_by_unit][-2:]
    if not has_forest(result) or len(compared) < 2 or ledger.newest:
        return ""
    earlier, latest = compared
    then, now = whole(totals[earlier]), whole(totals[latest])
    if then == now:
        return ""
    direction = "baisse" if totals[latest] < totals[earlier] else "monte"
    # Such a result took only the latest campaign by forest group.
    is_finer = ledger.edition.units.are_communes and not result["assumptions"]["greco"]
    caveat = "Ce dernier décrit aussi des régions plus petites, ce qui peut expliquer une part de l’écart."
    return sentences(
        f"Le résultat total {direction} d’un inventaire à l’autre : {then}{YEARLY} "
        f"avec celui de {earlier}, contre {now} avec celui de {latest}.",
        caveat if is_finer else "",
    )


def changes_basis(ledger: Ledger, figure: Figure) -> str:
    """How a sentence on some changes of land use opens: with their period, or the user's source."""
    own = [path for path in ledger.moving_paths(figure) if path.startswith("changes_ha_per_year.")]
    if own:
        return f"D’après les changements retenus ({local_data.credits(ledger.result, own)})"
    if ledger.result["territory"]["description"]:
        return "D’après les changements retenus"
    first, _, last = ledger.edition.period("cover_changes").partition("-")
    return f"De {first} à {last}"


def land_take(ledger: Ledger) -> str:
    result, (taken_ha, flow) = ledger.result, flows.land_take_of(ledger)
    if ledger.splits_land_take:
        amount = (
            f"L’artificialisation retenue est de {local_data.stated(result, local_data.LAND_TAKE)}."
        )
        effect = (
            f"émettrait {whole(-flow)}{YEARLY}" if flow <= -0.5 else "n’émettrait pas de carbone"
        )
        assumed = f"Elle {effect}, selon l’hypothèse d’aldo-web sur les terres qu’elle prend."
        elsewhere_ha = taken_ha - local_data.entered_sum(result, local_data.LAND_TAKE)
        if local_data.is_partly_given(result, local_data.LAND_TAKE) and elsewhere_ha >= 0.005:
            amount += (
                f" Avec ce qui est relevé ailleurs, elle atteint {rounded(taken_ha)} ha par an."
            )
        return sentences(amount, assumed if taken_ha else "")
    when = changes_basis(ledger, TAKEN_LAND)
    # The caution quotes France's own figure, rounded otherwise.
    needs_caution = when.startswith("De ") and result["territory"]["code"] != FRANCE
    caution = ledger.edition.cautions.land_take if needs_caution else ""
    if taken_ha < 0.005:
        return sentences(f"{when}, aucune artificialisation n’est relevée.", caution)
    effect = f"ce qui {moves(flow)}" if flow < 0 else "sans émission nette dans ce calcul"
    return sentences(
        f"{when}, l’artificialisation relevée est de {rounded(taken_ha)} ha par an, {effect}.",
        caution,
    )


def other_changes(ledger: Ledger) -> str:
    """Changes to farmland, the sources that the user entered, then the changes that are not land take."""
    farmed = Figure("flow", "agricultural", "conversion")
    flow, when = ledger.amount(farmed), changes_basis(ledger, farmed)
    farmland = f"{when}, les terres passées à un usage agricole, ou d’un tel usage à un autre, {moves(flow, True)}."
    if not round(flow):
        farmland = (
            f"{when}, aucun changement relevé ne déplace de carbone vers les sols agricoles"
            f"{'' if _beyond.flows(ledger.result) else ', ce qui ne prouve pas que leur stock soit stable'}."
        )
    elif (cleared := flows._cleared(ledger)) <= min(-1, -abs(flow) / 2):
        farmland += (
            " Cela vient de forêts défrichées."
            if whole(cleared) == whole(flow)
            else f" Les forêts défrichées en émettent {whole(-cleared)}."
        )
    planted = ledger.amount(Figure("flow", "forest", "conversion"))
    rest = (
        ledger.amount(Figure("flow", "all", "conversion"))
        - flow
        - planted
        - ledger.amount(TAKEN_LAND)
    )
    return sentences(
        farmland,
        *(_declared(ledger, source) for source in SOURCES if source.subject and source.is_in_aldo),
        f"Les terres devenues forêts {moves(planted, True)}, que le cadre de dépôt ajoute à la forêt."
        if round(planted)
        else "",
        f"Les autres changements d’occupation {moves(rest, True)}." if round(rest) else "",
    )


def _declared(ledger: Ledger, source: Source) -> str:
    """The flow of a source that only the user's entries give."""
    if not (flow := ledger.amount(figure := Figure("flow", "all", source.key))):
        return ""
    names, result = [each.name for each in source.inputs], ledger.result
    cited = (term["input"] for term in terms_of(x for x in ledger.lines(figure) if x["value"]))
    credits = local_data.credits(
        result, (path for path in cited if local_data.table_of(path) in names)
    )
    if names[0] in local_data.AT_HAND:
        return f"{source.subject}, {local_data.stated(result, names[0])}, {moves(flow, True)}."
    if not source.is_in_aldo:
        entries = (
            entry for entry in result["entered"] if local_data.table_of(entry["input"]) in names
        )
        typed = (
            f"{x['label'].rpartition(' : ')[2].lower()} : {short(x['value'], 4)}\u00a0{x['unit']}"
            for x in entries
        )
        credits = " ; ".join([*typed, credits])
    return f"{source.subject} ({credits}) {moves(flow, True)}."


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
    result = ledger.result
    if (share := result["totals"]["emissions_offset_share"]) is None:
        return ""
    stated = (
        f"Les émissions du territoire sont de {local_data.stated(result, local_data.EMISSIONS)}"
    )
    if any(warning["code"] == "emissions_implausible" for warning in result["warnings"]):
        return f"{stated} : ce chiffre est trop douteux pour être comparé à la séquestration."
    part = percent(abs(share), 1) if abs(share) >= 0.001 else "moins de 0,1\u00a0%"
    if certainty.judge(result).verdict == "near_zero":
        return f"{stated} : le solde, trop proche de zéro pour en compenser une part sûre, en vaut {part}."
    return f"{stated} : {'ce flux les alourdit de' if share < 0 else 'la séquestration en compense'} {part}."
