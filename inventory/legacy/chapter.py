"""The paragraphs and tables of release 1.0's chapter that today's chapter no longer has."""

from collections.abc import Iterator

from inventory.engine import land
from inventory.engine.french import number, short
from inventory.engine.result import Result
from inventory.reports.ledger import Ledger
from inventory.reports.own_figures import against_default, entered
from inventory.reports.summary import YEARLY, has_forest
from inventory.reports.table import Figure, Table
from inventory.reports.vocabulary import FOR_SCRIPTS

from .campaigns import OWN_CAMPAIGN


def stocks(ledger: Ledger) -> str:
    totals = ledger.result["totals"]
    if totals["stock_tc"] is None:
        return "Faute d’occupation des sols complète, le stock total du territoire ne peut pas être estimé."
    at_least = "au moins " if totals["stock_is_partial"] else ""
    return (
        f"Les sols, la végétation et les produits bois contiennent {at_least}{number(totals['stock_tc'])} "
        f"tonnes de carbone, l’équivalent de {number(totals['stock_tco2e'])} tonnes de CO₂. Préserver ce "
        "stock est le premier enjeu : un sol perd son carbone bien plus vite qu’il ne le regagne."
    )


def forests(ledger: Ledger) -> str:
    result = ledger.result
    if not has_forest(result):
        return "L’inventaire ne compte aucune forêt : les flux tiennent aux autres sols et aux produits bois."
    area_ha = sum(forest["inventory_ha"] for forest in result["forests"].values())
    growth = ledger.amount(Figure("flow", "forest", "growth"))
    opening = f"L’inventaire forestier ({result['assumptions']['forest_campaign']}) porte sur {number(area_ha)} ha."
    if growth < 0:
        cause = "La récolte et la mortalité y dépassent la croissance"
        return f"{opening} {cause} : ces forêts émettent {number(-growth)}{YEARLY}."
    return (
        f"{opening} Récolte et mortalité déduites, ces forêts séquestrent {number(growth)}{YEARLY}."
    )


def conversions(ledger: Ledger) -> str:
    whole = Figure("flow", "all", "conversion")
    changes = {(x["item"], x["land"]): x["quantity"]["value"] or 0 for x in ledger.lines(whole)}
    if not changes:
        return "Les données ne relèvent aucun changement d’occupation des sols."
    artificial = land.MEMBERS["artificial"]
    taken_ha = sum(
        ha for (origin, to), ha in changes.items() if to in artificial and origin not in artificial
    )
    flow = ledger.amount(whole)
    taken = (
        f", dont {short(taken_ha, 1)} ha artificialisés"
        if taken_ha
        else ", sans artificialisation relevée"
    )
    return (
        f"Chaque année, les changements d’occupation portent sur {short(sum(changes.values()), 1)} ha{taken}. "
        f"Ils {'émettent' if flow < 0 else 'séquestrent'} {number(abs(flow))}{YEARLY}."
    )


def own_figures(result: Result) -> str:
    if result["territory"]["kind"] == "described":
        return "Ce territoire n’a pas de données par défaut : ses surfaces sont celles saisies ci-dessous."
    if result["default"]:
        return "Des données locales remplacent une partie des valeurs par défaut. En voici l’effet et la liste."
    return "Aucune valeur n’a été remplacée : le diagnostic repose sur les données nationales par défaut."


def method(result: Result) -> list[str]:
    origin = (
        "Le calcul suit la méthode de l’outil ALDO (Perez, Buitrago et Eglin 2018, ADEME), dans sa version "
        "de novembre 2022, au moyen d’aldo-web, qui en est une réalisation indépendante."
    )
    if result["assumptions"]["method"] == "corrected":
        origin += (
            " La variante corrigée en rectifie les incohérences connues (double compte des sols qui cessent "
            "d’être bâtis, conversion du N₂O, conversions absentes)."
        )
    if result["assumptions"]["forest_campaign"] != OWN_CAMPAIGN:
        origin += (
            " Les références forestières sont celles des grandes régions écologiques de l’IGN."
        )
    return [
        origin,
        "Un stock est une surface multipliée par le carbone d’un hectare : sol sur 30 cm, biomasse et, en "
        "forêt, litière et bois mort. Les flux additionnent l’accroissement net des forêts, les "
        "changements d’occupation (N₂O compris), les pratiques agricoles déclarées et une part du puits "
        "national des produits bois.",
        "Ces résultats sont des ordres de grandeur : ils appliquent des moyennes régionales, que la "
        "situation locale peut démentir, et aucune marge d’erreur n’est publiée. Ils décrivent le passé "
        "récent et ne prévoient rien ; le puits forestier, en particulier, est appelé à décroître.",
    ]


def own_tables(ledger: Ledger) -> Iterator[Table]:
    """What the user's figures change, then their list. Neither is given if there are none."""
    ledger = Ledger(ledger.result, FOR_SCRIPTS)
    return filter(None, (against_default(ledger), entered(ledger)))
