"""What is at stake for a territory: three or four points, each drawn from its own figures."""

from collections.abc import Iterator
from typing import NamedTuple

from inventory.engine import land
from inventory.engine.french import (
    about,
    counted,
    percent,
    rounded,
    sentences,
    short,
    uncapitalised,
    whole,
)
from inventory.engine.result import Gain
from inventory.engine.terms import CO2_PER_C

from . import _beyond, _scenarios, certainty, flows, forest_story, local_data, narrative
from .ledger import Ledger
from .summary import YEARLY, tonnes
from .table import Figure

_FEWEST, _MOST = 3, 4
# Land whose stock a plan can protect. Published wetlands are mostly water, and are not among it.
_HOLDERS = {
    "forest": "des forêts",
    "grassland": "des prairies",
    "cropland": "des sols cultivés",
    "vineyard": "des vignes",
    "orchard": "des vergers",
    "green_spaces": "des espaces végétalisés",
}
_FAILING_SHARE = 0.75  # of the first inventory's sink, under which the latest is said to fail
_LEAST_TCO2E_PER_HA = 0.005  # a yearly flow that is any smaller is no stake
_LARGE_SHARE = 0.25  # of the territory, from which a family of land is a stake
# For such a family: the stake, and the key of the action whose potential gives its weight.
_ROOM = {
    "cropland": ("Stocker davantage dans les sols cultivés", "cover_crops"),
    "artificial": ("Rendre de la place à la pleine terre", "unseal"),
}
_CROPS = ("cropland", "vineyard", "orchard")
_LITTLE_TCO2E_PER_INHABITANT = 0.25


class Stake(NamedTuple):
    title: str
    text: str
    weight_tco2e_per_year: float = 0  # what it bears on, to choose among them


def of(ledger: Ledger) -> list[Stake]:
    """The stock first, then the flows that weigh most, then general points where those are too few."""
    tell = _forests, _land_take, _losses_to_farming, _room_to_store, _hedgerows, _entered_sources
    least = max(1, _LEAST_TCO2E_PER_HA * ledger.result["totals"]["area_ha"])
    weighed = [
        stake for write in tell for stake in write(ledger) if stake.weight_tco2e_per_year >= least
    ]
    weighed.sort(key=lambda stake: -stake.weight_tco2e_per_year)
    chosen = [*_stock(ledger), *weighed, *_emissions(ledger)]
    return chosen[:_MOST] if len(chosen) >= _FEWEST else [*chosen, _knowledge(ledger)]


def _stock(ledger: Ledger) -> Iterator[Stake]:
    if ledger.result["totals"]["stock_tc"] is None:
        yield Stake(
            "Établir le stock",
            "Tant qu’il est inconnu, on ne sait pas quelles terres protéger d’abord.",
        )
        return
    held = {scope: ledger.amount(Figure("stock", scope)) for scope in _HOLDERS}
    scope = max(held, key=held.__getitem__)
    if (lost := held[scope] / 100 * CO2_PER_C) < 1:
        return
    totals, years = ledger.result["totals"], ""
    flow = totals["sequestration_tco2e_per_year"]
    if certainty.judge(ledger.result).verdict == "sink" and lost >= 2 * flow:
        years = f", soit {counted(lost / flow, 'année')} de séquestration nette"
    opening = "Il est"
    if scope == "green_spaces" and ledger.edition.rules.derives_classes:
        opening = "Avec la part imperméabilisée supposée, il serait"
    yield Stake(
        f"Protéger le stock {_HOLDERS[scope]}",
        f"{opening} d’environ {tonnes(held[scope])} de carbone : en perdre un centième émettrait "
        f"{whole(lost)} tCO₂e{years}.",
    )


def _forests(ledger: Ledger) -> Iterator[Stake]:
    history = forest_story.history(ledger.result)
    if not history or certainty.own_growth(ledger.result):
        area_ha = sum(forest["inventory_ha"] for forest in ledger.result["forests"].values())
        moved = area_ha / 10 * CO2_PER_C
        text = f"Un écart de 100 kg de carbone par hectare et par an déplace le résultat de {whole(moved)}{YEARLY}."
        yield Stake("Suivre la croissance des forêts", text, moved)
        return
    (first, then), *_, (last, now) = history.items()
    if not now["growth"]:
        return
    spread = certainty.judge(ledger.result).spread_tco2e_per_year
    lost = percent(1 - now["net"] / now["growth"])
    text = f"En {last}, la mortalité et la récolte valent {lost} de la croissance"
    if then["growth"]:
        text += f", contre {percent(1 - then['net'] / then['growth'])} en {first}"
    title = "Maintenir le puits forestier"
    advice = "Récolter davantage réduirait ce puits."
    if now["net"] < -spread:
        title = "Enrayer la perte de carbone des forêts"
        advice = "Si elles suivent leur région, les forêts entament leur stock."
    elif then["net"] > spread >= now["net"]:
        title = "Ne plus compter sur le puits forestier"
        advice = "Le bilan des forêts ne se distingue plus de zéro."
    elif then["net"] > spread and now["net"] < _FAILING_SHARE * then["net"]:
        title = "Soutenir un puits forestier qui faiblit"
        advice = "Un plan ne peut pas tenir ce puits pour acquis."
        if then["growth"] and now["net"] / now["growth"] >= then["net"] / then["growth"]:
            text += (
                f", mais cette croissance a baissé de {percent(1 - now['growth'] / then['growth'])}"
            )
    elif now["net"] <= spread:
        title = "Suivre des forêts proches de l’équilibre"
        advice = "Seules des mesures locales diraient si elles gagnent ou perdent du carbone."
    weight = max(abs(now["net"]), abs(now["net"] - then["net"]), spread)
    yield Stake(title, f"{text}. {advice}", weight)


def _land_take(ledger: Ledger) -> Iterator[Stake]:
    result, (taken_ha, flow) = ledger.result, flows.land_take_of(ledger)
    pace = "qu’estime aldo-web" if local_data.takes_our_estimate(result) else "que compte le bilan"
    outcomes = [(pace, taken_ha, flow)]
    if (unseen := certainty.left_out_amount(result, "land_take")) is not None:
        outcomes.append(
            ("qu’estime aldo-web", result["land_take_estimate_ha_per_year"] or 0, flow + unseen)
        )
    avoided = [
        f"{whole(-flow / 2)}{YEARLY} au rythme {pace} ({about(area_ha)} ha par an)"
        for pace, area_ha, flow in outcomes
        if flow <= -1
    ]
    is_one_off = any(warning["code"] == "one_off_change" for warning in result["warnings"])
    text = sentences(
        f"La diviser par deux éviterait de l’ordre de {', et de '.join(avoided)}.",
        "L’estimation suppose les terres qui sont prises, forêts comprises."
        if unseen is not None
        else "",
        "Ce gain est surestimé si une opération ponctuelle a gonflé ce rythme."
        if is_one_off
        else "",
    )
    yield Stake("Réduire l’artificialisation", text, -min(flow for *_, flow in outcomes))


def _losses_to_farming(ledger: Ledger) -> Iterator[Stake]:
    farmed = Figure("flow", "agricultural", "conversion")
    for family, title, what, targets in (
        ("grassland", "Garder les prairies", "de prairies mis en culture", _CROPS),
        (
            "forest",
            "Limiter les défrichements",
            "de forêts mis en culture ou en herbe",
            (*_CROPS, "grassland_herbaceous"),
        ),
    ):
        lines = [
            line
            for line in ledger.lines(farmed)
            if line["item"] in land.MEMBERS[family] and line["land"] in targets
        ]
        flow = sum(line["value"] or 0 for line in lines)
        text = (
            f"{narrative.changes_basis(ledger, farmed)}, on compte chaque année "
            f"{rounded(flows.hectares(lines))} ha {what}, qui émettent {whole(-flow)} tCO₂e, "
            "sans déduire les changements inverses."
        )
        yield Stake(title, text, -flow)


def _room_to_store(ledger: Ledger) -> Iterator[Stake]:
    result = ledger.result
    gains = {gain["key"]: gain for gain in result["sequestration_potential"]}
    covered_ha = sum(result["stocks"][key]["area_ha"] or 0 for key in land.KEYS)
    for family, (title, action) in _ROOM.items():
        area_ha = sum(result["stocks"][key]["area_ha"] or 0 for key in land.MEMBERS[family])
        gain = gains.get(action)
        if area_ha > _LARGE_SHARE * covered_ha and gain and gain["tco2e_per_year"]:
            cover = f"Les {land.FAMILIES[family].lower()} couvrent {percent(area_ha / covered_ha)} des terres."
            yield Stake(
                title, f"{cover} {_room_in_words(ledger, family, gain)}", gain["tco2e_per_year"]
            )


def _room_in_words(ledger: Ledger, family: str, gain: Gain) -> str:
    for scenario in _scenarios.of(ledger.result)[:1]:
        if own := [lever for lever in scenario["levers"] if lever["land"] == family]:
            stored = whole(sum(lever["tco2e"][-1] for lever in own))
            return f"Les pratiques du {uncapitalised(scenario['name'])} y stockeraient {stored}{YEARLY} en 2050."
    rate = short(gain["tco2e_per_ha_per_year"], 1)
    return f"{gain['title']} stocke {rate} tCO₂e par hectare et par an, pendant vingt ans."


def _hedgerows(ledger: Ledger) -> Iterator[Stake]:
    for line in ledger.lines(Figure("stock", "hedgerows")):
        if (
            line["quantity"]["unit"] != "km"
            or not line["value"]
            or ledger.lines(Figure("flow", "all", "hedgerow_loss"))
        ):
            continue
        yield Stake(
            "Conserver les haies",
            f"Chaque kilomètre arraché émet environ {whole((line['coefficient']['value'] or 0) * CO2_PER_C)} "
            "tCO₂e, que le bilan annuel ne compte pas.",
            -(certainty.left_out_amount(ledger.result, "hedgerow_loss") or 0),
        )


def _entered_sources(ledger: Ledger) -> Iterator[Stake]:
    for source, flow in _beyond.flows(ledger.result).items():
        title, text = source.stake(ledger.lines(Figure("flow", "all", source.key)), flow)
        yield Stake(title, text, abs(flow))


def _emissions(ledger: Ledger) -> Iterator[Stake]:
    per_inhabitant = ledger.result["totals"]["sequestration_tco2e_per_inhabitant_per_year"]
    title = "Réduire d’abord les émissions"
    if certainty.judge(ledger.result).verdict != "sink":
        yield Stake(
            title, "Le territoire n’a pas de puits établi sur lequel compter pour les compenser."
        )
    elif per_inhabitant is not None and per_inhabitant < _LITTLE_TCO2E_PER_INHABITANT:
        yield Stake(
            title,
            f"Le puits calculé ici ne reprend que {whole(1000 * per_inhabitant)} kg de CO₂ par habitant et par an, "
            f"avec les forêts de {ledger.result['assumptions']['forest_campaign']}.",
        )


def _knowledge(ledger: Ledger) -> Stake:
    share = ledger.result["totals"]["estimated_share"]
    return Stake(
        "Affiner le diagnostic",
        sentences(
            f"Les surfaces de {percent(share)} du territoire ne sont qu’estimées."
            if share >= 0.01
            else "",
            "Une carte locale de l’occupation des sols et des arbres dirait mieux où agir.",
        ),
    )
