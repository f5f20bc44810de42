"""The stake of each theme: its figure, and the action that answers it."""

from inventory.engine._sources.base import Source
from inventory.engine.french import about, listing, percent, sentences, short, whole
from inventory.engine.result import ForestFlows
from inventory.reports import _beyond, certainty, flows, forest_story, local_data, narrative
from inventory.reports.ledger import Ledger
from inventory.reports.summary import YEARLY
from inventory.reports.table import Figure

from . import themes
from .stake import Bar, Stake
from .themes import CLEARING, FORESTS, GROWTH, HEDGES, LAND_TAKE, SOILS

_FAILING_SHARE = 0.75  # of the first inventory's sink, under which the latest is said to fail
_A_YEAR = "tCO₂e par an"
_SOIL_PRACTICES = {
    "cover_crops": "couverts",
    "temporary_grassland": "prairies temporaires",
    "agroforestry_cropland": "agroforesterie",
    "vineyard_cover": "enherbement des vignes",
}
_SPARE_FORESTS = "Modérer la récolte, et suivre l’état des peuplements avec leurs propriétaires."


def of_theme(key: str, ledger: Ledger) -> Stake:
    writers = {
        FORESTS: _forests,
        LAND_TAKE: _land_take,
        SOILS: _soils,
        HEDGES: _hedges,
        CLEARING: _clearing,
    }
    if key in writers:
        return writers[key](ledger)
    return _entered(ledger, next(each for each in _beyond.flows(ledger.result) if each.key == key))


def _forests(ledger: Ledger) -> Stake:
    result, history = ledger.result, forest_story.history(ledger.result)
    own_growth = certainty.own_growth(result)
    if not history or own_growth:
        return _forests_today(ledger, is_local=bool(own_growth))
    (first, then), *_, (last, now) = history.items()
    title, action = _forests_need(then, now, certainty.judge(result).spread_tco2e_per_year)
    amount, formerly = (whole(each["net"], signed=True) for each in (now, then))
    return Stake(
        FORESTS,
        title,
        amount,
        f"{_A_YEAR} en {last}, contre {formerly} en {first}, aux moyennes régionales",
        f"Aux moyennes régionales, le bilan des forêts passe de {formerly} ({first}) à {amount}{YEARLY} ({last})",
        action,
        _losses_to_growth(first, then, last, now),
    )


def _forests_need(then: ForestFlows, now: ForestFlows, spread: float) -> tuple[str, str]:
    """The title and the action of the forests' stake."""
    if now["net"] < -spread:
        return "Enrayer la perte de carbone des forêts", _SPARE_FORESTS
    if then["net"] > spread >= now["net"]:
        return "Ne plus compter sur le puits forestier", _SPARE_FORESTS
    if then["net"] > spread and now["net"] < _FAILING_SHARE * then["net"]:
        return "Soutenir un puits forestier qui faiblit", _SPARE_FORESTS
    if now["net"] <= spread:
        action = "Mesurer sur place si elles gagnent ou perdent du carbone."
        return "Suivre des forêts proches de l’équilibre", action
    return "Maintenir le puits forestier", "Ne pas défricher, et ne pas accroître la récolte."


def _losses_to_growth(first: str, then: ForestFlows, last: str, now: ForestFlows) -> str:
    if not now["growth"]:
        return ""
    lost = 1 - now["net"] / now["growth"]
    text = f"En {last}, la mortalité et la récolte valent {percent(lost)} de la croissance"
    if not then["growth"]:
        return f"{text}."
    formerly = 1 - then["net"] / then["growth"]
    text += f", contre {percent(formerly)} en {first}"
    if lost <= formerly and now["net"] < _FAILING_SHARE * then["net"] and then["net"] > 0:
        text += f", mais cette croissance a baissé de {percent(1 - now['growth'] / then['growth'])}"
    return f"{text}."


def _forests_today(ledger: Ledger, *, is_local: bool) -> Stake:
    """The stake of forests that have no history to tell."""
    flow = ledger.amount(GROWTH)
    rates = "avec un accroissement local" if is_local else "aux moyennes régionales"
    return Stake(
        FORESTS,
        "Suivre la croissance des forêts",
        whole(flow, signed=True),
        f"{_A_YEAR}, {rates}",
        f"{rates.capitalize()}, le bilan des forêts est de {whole(flow, signed=True)}{YEARLY}",
        _SPARE_FORESTS,
        bars=[
            Bar("Forêts", flow, "forest"),
            Bar("Solde du territoire", ledger.amount(Figure("flow"))),
        ],
        bars_title="Gains (+) et pertes (−)",
    )


def _land_take(ledger: Ledger) -> Stake:
    result, (taken_ha, flow) = ledger.result, flows.land_take_of(ledger)
    seen, unseen = max(-flow, 0), -themes.left_out(result, LAND_TAKE)
    if round(emitted := seen + unseen) < 1:
        return _no_land_take(ledger)
    caption, finding = "tCO₂e émises par an", f"émet {whole(emitted)}{YEARLY}"
    if round(unseen) >= 1:
        share = f"dont {whole(unseen)}" if round(seen) else "toutes"
        caption += f", {share} estimées hors du chiffre"
        finding = f"émettrait {whole(emitted)}{YEARLY}, avec celle que les données ne voient pas"
        taken_ha = result["land_take_estimate_ha_per_year"] or taken_ha
    elif local_data.takes_our_estimate(result):
        caption += ", selon une estimation"
        finding = f"émettrait {whole(emitted)}{YEARLY}, selon une estimation"
    is_one_off = any(warning["code"] == "one_off_change" for warning in result["warnings"])
    spared_ha = whole(taken_ha / 2) if taken_ha >= 20 else about(taken_ha / 2)
    bars = [
        Bar("Comptée dans le chiffre", seen, "artificial"),
        Bar("Non vue, et estimée", unseen, "artificial"),
        Bar("Évitée en la divisant par deux", emitted / 2, "done"),
    ]
    return Stake(
        LAND_TAKE,
        "Réduire l’artificialisation",
        whole(emitted),
        caption,
        f"L’artificialisation {finding}",
        f"La diviser par deux, ce qui est l’objectif national, éviterait {whole(emitted / 2)}{YEARLY}.",
        sentences(
            f"Il faudrait pour cela épargner environ {spared_ha} ha par an.",
            "Ce gain est surestimé si une opération ponctuelle a gonflé ce rythme."
            if is_one_off
            else "",
        ),
        [bar for bar in bars if round(bar.value)],
        bars_title="Émissions de l’artificialisation",
    )


def _no_land_take(ledger: Ledger) -> Stake:
    is_local = ledger.splits_land_take or ledger.result["territory"]["description"]
    caption = (
        "l’artificialisation retenue n’émet pas de carbone"
        if is_local
        else "les données ne voient pas ses émissions, qui peuvent leur échapper"
    )
    finding = (
        "Les données ne voient pas d’émission due à l’artificialisation, qui peut leur échapper"
    )
    return Stake(
        LAND_TAKE,
        "Contenir l’artificialisation",
        "",
        caption,
        "Au rythme retenu, l’artificialisation n’émet pas de carbone" if is_local else finding,
        "Construire sur les sols déjà artificialisés, comme la loi y invite partout.",
    )


def _clearing(ledger: Ledger) -> Stake:
    flow = flows._cleared(ledger)
    return Stake(
        CLEARING,
        "Limiter les défrichements",
        whole(-flow),
        "tCO₂e émises par an par les forêts qui passent à un usage agricole",
        f"Les forêts qui passent à un usage agricole émettent {whole(-flow)}{YEARLY}",
        "Protéger les boisements dans le document d’urbanisme.",
        bars=[
            Bar("Forêts défrichées", flow, "cropland"),
            Bar("Solde du territoire", ledger.amount(Figure("flow"))),
        ],
        bars_title="Gains (+) et pertes (−)",
    )


def _entered(ledger: Ledger, source: Source) -> Stake:
    """The stake of a source that the user entered, in that source's own words."""
    flow = _beyond.flows(ledger.result)[source]
    title, action = source.stake(ledger.lines(Figure("flow", "all", source.key)), flow)
    is_ours = local_data.takes_our_estimate(ledger.result, source.inputs[0].name)
    estimated = ", selon une estimation" if is_ours else ""
    growth, compared = ledger.amount(GROWTH), ""
    if growth >= 1 and -flow >= 2 * growth and not is_ours:
        times = short(-flow / growth, 0 if -flow >= 10 * growth else 1)
        compared = f", {times} fois ce que séquestrent les forêts"
    return Stake(
        source.key,
        title,
        whole(abs(flow)),
        f"tCO₂e {'émises' if flow < 0 else 'séquestrées'} par an{estimated}",
        f"{source.subject} {narrative.moves(flow, True)}{compared}{estimated}",
        action,
        bars=[
            Bar(source.label, flow, source.colour_key),
            *([Bar("Pour comparer : les forêts", growth, "forest")] if round(growth) else []),
            Bar("Solde du territoire", ledger.amount(Figure("flow"))),
        ],
        bars_title="Gains (+) et pertes (−)",
    )


def _entered_source(ledger: Ledger, key: str) -> Source | None:
    return next((source for source in _beyond.flows(ledger.result) if source.key == key), None)


def _hedges(ledger: Ledger) -> Stake:
    result = ledger.result
    lost = -themes.left_out(result, HEDGES)
    if source := _entered_source(ledger, HEDGES):
        elsewhere = f"Chez les membres sans chiffre local, un recul de 1 % en émettrait {whole(lost)} de plus."
        return _entered(ledger, source)._replace(detail=elsewhere if round(lost) else "")
    length_km = result["hedgerow_loss_estimate_km_per_year"]
    by_km = f" : chaque kilomètre gardé évite {whole(lost / length_km)} tCO₂e" if length_km else ""
    return Stake(
        HEDGES,
        "Conserver les haies",
        whole(lost),
        "tCO₂e émises par an si elles reculent de 1 %, hypothèse hors du chiffre",
        f"Si elles reculent de 1 % par an, les haies émettent {whole(lost)}{YEARLY}",
        f"Les protéger dans le document d’urbanisme{by_km}.",
        "Seul un inventaire bocager dirait leur recul réel.",
        [
            Bar("Recul supposé des haies", -lost, "hedgerows"),
            Bar("Solde du territoire, sans lui", ledger.amount(Figure("flow"))),
        ],
        bars_title="Le recul des haies et le solde",
    )


def _soils(ledger: Ledger) -> Stake:
    """Leads with the heaviest of three: the entered trend, the ploughed grassland, or 1 ‰ of the stock."""
    result, source = ledger.result, _entered_source(ledger, SOILS)
    unknown, ploughed = themes.per_mille(result), -themes.ploughed(ledger)
    action, stored = _soil_practices(ledger)
    ploughing = (
        f"Les prairies retournées émettent en outre {whole(ploughed)}{YEARLY}."
        if ploughed >= max(1, unknown / 20)
        else ""
    )
    if source and abs(_beyond.flows(result)[source]) >= max(unknown, ploughed):
        return _entered(ledger, source)._replace(detail=sentences(ploughing, action))
    room = [Bar("Gain possible des pratiques, en 2050", stored, "done")] if round(stored) else []
    if ploughed > unknown:
        return Stake(
            SOILS,
            "Garder les prairies",
            whole(ploughed),
            "tCO₂e émises par an en les mettant en culture",
            f"Les prairies mises en culture émettent {whole(ploughed)}{YEARLY}",
            "Aider les éleveurs à les garder en herbe éviterait ces émissions.",
            sentences("Les changements inverses n’en sont pas déduits.", action),
            [Bar("Prairies retournées", -ploughed, "grassland"), *room],
            bars_title="Les sols agricoles",
        )
    held = {key: ledger.amount(Figure("stock", key, "soil")) for key in ("cropland", "grassland")}
    main, keeping = max(held, key=held.__getitem__), "Ne pas retourner les prairies."
    is_grassland = main == "grassland" or not action
    return Stake(
        SOILS,
        "Garder le carbone des sols agricoles"
        if is_grassland
        else "Stocker davantage dans les sols cultivés",
        f"±\u00a0{whole(unknown)}",
        f"{_A_YEAR} si leur stock varie de 1 ‰, ce qui n’est pas mesuré",
        f"Un millième du carbone des sols agricoles, gagné ou perdu, pèse {whole(unknown)}\u00a0tCO₂e",
        sentences(keeping if main == "grassland" else "", action) or "Les garder couverts.",
        ploughing,
        [
            Bar("Si leur stock gagne 1 ‰ par an", unknown, main),
            Bar("S’il perd 1 ‰ par an", -unknown, main),
            *room,
        ],
        bars_title="Sols des cultures et des prairies, dont l’évolution n’est pas mesurée",
    )


def _soil_practices(ledger: Ledger) -> tuple[str, float]:
    """What the first scenario does on cropland and vineyards: in a sentence, and in tonnes a year."""
    scenarios = ledger.result["scenario_totals"]
    gains = scenarios[0]["tco2e_in_2050_by_action"] if scenarios else {}
    own = {name: gains[key] for key, name in _SOIL_PRACTICES.items() if key in gains}
    if not round(stored := sum(own.values())):
        return "", 0
    return (
        f"{listing(list(own)).capitalize()} stockeraient {whole(stored)}{YEARLY} en 2050 (scénario modéré).",
        stored,
    )
