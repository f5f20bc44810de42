"""The three scenarios, and the choices beside them: their tables and their sentences."""

from inventory.engine import land
from inventory.engine.french import (
    _euros,
    listing,
    number,
    percent,
    sentences,
    uncapitalised,
    whole,
)
from inventory.engine.plans._scenarios import REACH
from inventory.engine.plans.coefficients import LAST_YEAR, MILESTONES, TRANSITION_YEARS
from inventory.engine.result import LeverSeries, Result, _Choice, _ScenarioSummary

from . import _costs, certainty
from ._plan_lines import lines_of
from ._stored import current
from .ledger import Ledger
from .plan_series import FLOW
from .summary import YEARLY
from .table import ROUGH, Cell, Column, Row, Table

_PRACTICES = {
    "cover_crops": "les couverts intermédiaires",
    "temporary_grassland": "les prairies temporaires",
    "agroforestry_cropland": "l’agroforesterie",
    "hedges_cropland": "les haies",
    "vineyard_cover": "l’enherbement des vignes",
}
# With all gases and the whole soil, in tCO2e per hectare and year (Bamière et al. 2023, as PlanET quotes them).
_WITH_ALL_GASES = {
    "cover_crops": 0.75,
    "temporary_grassland": 0.9,
    "agroforestry_cropland": 4.08,
    "vineyard_cover": 1.53,
}
_AVOIDED = {
    "keep_grassland": "épargnent les prairies retournées",
    "keep_hedges": "conservent les haies menacées",
    "rewetting": "remettent en eau les tourbes drainées",
}
_LITTLE_FARMLAND_SHARE = 0.03  # of the territory
_LARGE_SHARE = 0.1  # of the forests, from which a class that dwindles bears on their harvest


def of(result: Result) -> list[_ScenarioSummary]:
    """None of them if the result is brief, or was saved before there were any."""
    return strategy["scenarios"] if (strategy := current(result)["strategy"]) else []


def are_absent(result: Result) -> bool:
    return not of(result)


def differ(result: Result) -> bool:
    """Whether there is more to them than the law's path, which is the same in all three."""
    return any(len(lines_of(each["levers"])) > 1 for each in of(result))


def gain_in(levers: list[LeverSeries], year: int, first_year: int) -> float:
    return sum(lever["tco2e"][year - first_year] for lever in levers)


def _gains(levers: list[LeverSeries], first_year: int) -> list[Cell]:
    return [Cell(gain_in(levers, year, first_year)) for year in MILESTONES if year >= first_year]


def _columns(first_year: int) -> list[Column]:
    years = (year for year in MILESTONES if year >= first_year)
    return [
        *(Column(f"En {y}", FLOW, ROUGH, key=str(y)) for y in years),
        *_costs.columns(first_year, ROUGH),
    ]


def _total(label: str, scenario: _ScenarioSummary) -> Row:
    cost = scenario["cost_eur"]
    paid = _costs.amount(cost["six_years"]), _costs.amount(cost["whole"])
    return Row(label, [*_gains(scenario["levers"], scenario["first_year"]), *paid], scenario["key"])


def _sources(scenario: _ScenarioSummary) -> str:
    priced = [
        (lever["source"], lever["cost"]["source"]) for lever in scenario["levers"] if lever["cost"]
    ]
    return " ; ".join(dict.fromkeys(source for pair in priced for source in pair))


def _basis(scenario: _ScenarioSummary) -> str:
    """For each practice: the share of its land that could take it, and its cost."""
    return "\n".join(
        f"« {lever['label']} » : possible sur {percent(REACH[key])} des {land.LABELS[lever['land']].lower()} ; "
        f"{_costs.unit_cost(lever['cost'])}."
        for key, lever in zip(scenario["actions"], scenario["levers"], strict=True)
        if lever["cost"] and key in REACH
    )


def overview(ledger: Ledger) -> Table | None:
    if not differ(ledger.result):
        return None
    scenarios = of(ledger.result)
    rows = [_total(each["name"], each) for each in scenarios]
    lacking = _costs.lacking(lines_of(scenarios[0]["levers"]))
    is_priced = scenarios[0]["cost_eur"]["whole"] is not None
    note = f"Les coûts sont ceux des pratiques{lacking}." if is_priced else ""
    title = "Ce que chaque scénario ajoute à la séquestration, et son coût"
    return Table(
        "scenarios",
        title,
        "Scénario",
        _columns(scenarios[0]["first_year"]),
        rows,
        _sources(scenarios[0]),
        note,
    )


def by_action(key: str, ledger: Ledger) -> Table | None:
    if not (
        differ(ledger.result)
        and (scenario := next(s for s in of(ledger.result) if s["key"] == key))
    ):
        return None
    first_year = scenario["first_year"]
    rows = [
        Row(
            lever["label"] if positions[1:] else f"{lever['label']} {lever['extent']}",
            [*_gains([lever], first_year), *_costs.cells(lever)],
        )
        for _, lever, positions in lines_of(scenario["levers"])
    ]
    rows.append(_total("Total", scenario)._replace(total=True))
    title = f"{scenario['name']}, action par action, de {first_year} à {LAST_YEAR}"
    note = _basis(scenario) if scenario is of(ledger.result)[-1] else ""
    return Table(f"scenario-{key}", title, "Action", _columns(first_year), rows, note=note)


def prices(ledger: Ledger) -> Table | None:
    if not (scenarios := of(ledger.result)):
        return None
    whose = f", dans le {uncapitalised(scenarios[0]['name'])}"
    return _costs.prices("prices", lines_of(scenarios[0]["levers"]), whose)


def _choices(result: Result) -> list[_Choice]:
    """The choices that this territory has the land or the wood for."""
    found = strategy["beside"] if (strategy := current(result)["strategy"]) else []
    return [
        each
        for each in found
        if not each["lacks_land"]
        and (round(each["tco2e_per_year"]) or round(each["products_aside_tco2e_per_year"]))
    ]


def _outside_total(choice: _Choice) -> str:
    substitution, stored = (
        round(choice["substitution_tco2e_per_year"]),
        round(choice["products_aside_tco2e_per_year"]),
    )
    parts = [f"{whole(substitution, signed=True)} de substitution"] if substitution else []
    parts += [f"{whole(stored, signed=True)} en produits bois"] if stored else []
    if parts:
        return f"hors total : {listing(parts)}"
    return "perte évitée, d’ampleur inconnue ici" if choice["lacks_input"] else ""


def beside(ledger: Ledger) -> Table | None:
    if not (choices := _choices(ledger.result)):
        return None
    rows = [
        Row(
            x["title"],
            [Cell(x["tco2e_per_year"]), _costs.amount(x["eur_per_tco2e"]), Cell(_outside_total(x))],
        )
        for x in choices
    ]
    columns = (
        Column("Gain moyen sur 20 ans", FLOW, ROUGH, key="gain"),
        Column("Prix de la tonne", _costs.PER_TONNE, ROUGH),
        Column("Remarque", decimals=None),
    )
    return Table("beside", "Les choix qui restent à côté des scénarios", "Choix", columns, rows)


def method(result: Result) -> str:
    """What the scenarios are made of, on this territory."""
    keys = of(result)[0]["actions"]
    practices = [name for key, name in _PRACTICES.items() if key in keys]
    avoided = [words for key, words in _AVOIDED.items() if key in keys]
    if not differ(result):
        return "Faute de cultures et de vignes à faire évoluer, le potentiel se réduit à la trajectoire ZAN."
    shares = "un quart, la moitié ou la totalité"
    return sentences(
        f"Trois scénarios déploient d’ici {LAST_YEAR} {shares} de ce que l’INRAE juge possible en France pour "
        f"{listing(practices)}. C’est une moyenne nationale : aucune parcelle n’a été examinée."
        if practices
        else "",
        f"{'Dans ces mêmes proportions, ils' if practices else f'Pour {shares}, trois scénarios'} {listing(avoided)}."
        if avoided
        else "",
        "La moitié des vignes est supposée pouvoir être enherbée."
        if "vineyard_cover" in keys
        else "",
        "Tous suivent la trajectoire ZAN, vers zéro artificialisation nette.",
        "Des pratiques différentes peuvent partager un champ : leurs gains sont supposés s’additionner."
        if practices[1:]
        else "",
    )


def span(result: Result) -> str:
    """What the scenarios add in the last year, from the least to the most."""
    scenarios = of(result)
    low, high = (
        whole(gain_in(s["levers"], LAST_YEAR, s["first_year"]))
        for s in (scenarios[0], scenarios[-1])
    )
    if not differ(result):
        return f"En {LAST_YEAR}, la trajectoire ZAN changerait le solde de {low}{YEARLY}."
    extent = low if low == high else f"de {low} à {high}"
    return f"En {LAST_YEAR}, selon le scénario, les actions ajouteraient {extent}{YEARLY} au solde."


def in_brief(result: Result) -> str:
    """The range of the scenarios, in tonnes and in euros."""
    if not of(result):
        return ""
    least, most = (of(result)[end]["cost_eur"]["whole"] for end in (0, -1))
    cost = (
        f"Leurs pratiques coûteraient en tout de {_euros(least)} à {_euros(most)}." if least else ""
    )
    return sentences(span(result), cost, little_farmland(result))


def little_farmland(result: Result) -> str:
    """Says why the scenarios are small, on a territory that has next to no fields."""
    farmed_ha = sum(result["stocks"][key]["area_ha"] or 0 for key in ("cropland", "vineyard"))
    if not 0 < farmed_ha < _LITTLE_FARMLAND_SHARE * result["totals"]["area_ha"]:
        return ""
    area = whole(max(farmed_ha, 1))
    vines = " et de vignes" if round(result["stocks"]["vineyard"]["area_ha"] or 0) else ""
    return f"Les pratiques chiffrées sont agricoles, et le territoire n’a que {area} ha de cultures{vines}."


def findings(result: Result) -> str:
    """Which action gives most in the first scenario, and what that scenario costs."""
    scenario = of(result)[0]
    levers, name = (
        [line.lever for line in lines_of(scenario["levers"])],
        uncapitalised(scenario["name"]),
    )
    gains, cost = [lever["tco2e"][-1] for lever in levers], scenario["cost_eur"]
    found = []
    if gains[1:] and min(gains) >= 0 < max(gains):
        share, first = percent(max(gains) / sum(gains)), levers[gains.index(max(gains))]
        found.append(
            f"Dans le {name}, l’action la plus forte, « {first['label']} », en apporte {share}."
        )
    if unseen := certainty.left_out_amount(result, "land_take"):
        found.append(
            f"La trajectoire ZAN n’y compte que l’artificialisation relevée, soit {whole(gains[0])}{YEARLY} en "
            f"{LAST_YEAR} ; avec celle qui n’est pas vue, ce serait environ {whole(gains[0] - unseen)}."
            if round(gains[0])
            else "L’artificialisation relevée n’émettant pas, la trajectoire ZAN n’y apporte rien ; avec celle qui "
            f"n’est pas vue, elle apporterait environ {whole(-unseen)}{YEARLY} en {LAST_YEAR}."
        )
    if cost["whole"] is not None:
        found.append(
            f"Les pratiques du {name} coûteraient {_euros(cost['six_years'])} "
            f"{_costs.six_years(scenario['first_year'])}, et {_euros(cost['whole'])} en tout."
        )
    return sentences(*found)


def _some_forests_dwindle(result: Result) -> bool:
    forests = result["forests"].values()
    dwindling_ha = sum(
        x["inventory_ha"] for x in forests if (x["net_growth_tc_per_ha_per_year"] or 0) < 0
    )
    return dwindling_ha > _LARGE_SHARE * sum(x["inventory_ha"] for x in forests)


def outweighing(result: Result) -> str:
    """Says so where one choice gives more than the largest scenario."""
    largest = of(result)[-1]
    years = range(largest["first_year"], LAST_YEAR + 1)[:TRANSITION_YEARS]
    mean = sum(gain_in(largest["levers"], year, largest["first_year"]) for year in years) / len(
        years
    )
    choice = next((each for each in _choices(result) if not each["lacks_input"]), None)
    if not choice or round(choice["tco2e_per_year"]) <= max(round(mean), 0):
        return ""
    lost = -choice["substitution_tco2e_per_year"]
    return sentences(
        f"{choice['title']} pèserait plus que le {uncapitalised(largest['name'])} : {whole(choice['tco2e_per_year'])}"
        f"{YEARLY} contre {whole(mean)}, en moyenne sur vingt ans.",
        f"Mais d’autres matériaux et énergies émettraient alors {whole(lost)}{YEARLY}, hors de ce total."
        if round(lost) > 0
        else "",
        "Et là où l’on récolte des arbres dépérissants, les laisser sur pied ne garde pas leur carbone."
        if round(lost) > 0 and _some_forests_dwindle(result)
        else "",
    )


def other_gases(result: Result) -> str:
    keys = of(result)[0]["actions"]
    named = [
        f"{number(rate, 2)} pour {_PRACTICES[key]}"
        for key, rate in _WITH_ALL_GASES.items()
        if key in keys
    ]
    if not named:
        return ""
    return (
        "Avec tous les gaz et tout le sol, l’INRAE trouve des gains du même ordre, en tCO₂e par hectare et par an : "
        f"{listing(named)} (Bamière et al., 2023, cités par l’outil PlanET). Ils n’entrent dans aucun total."
    )
