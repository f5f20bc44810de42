"""The potentials that need no plan, and the figure of each action of the catalogue."""

from collections import defaultdict
from dataclasses import replace

from inventory.engine import land
from inventory.engine.french import about, listing, short, whole
from inventory.engine.plans.levers import KINDS
from inventory.engine.plans.potential import LAND_TAKE_CUT
from inventory.engine.result import BiomassPotential, Gain, Json, Result, Surplus

from ._stored import current_gain
from .ledger import Ledger
from .summary import has_forest
from .table import Cell, Column, Row, Table

ILLUSTRATION = (
    "Illustrations d’aldo-web, et non objectifs : gain annuel moyen sur 20 ans, si l’action était menée d’un "
    "coup sur un dixième des terres qu’elle vise, qu’elles s’y prêtent ou non. Les actions se disputent les "
    "mêmes terres : elles ne s’additionnent pas."
)
_LEAST_SURPLUS_M3 = 50  # under this, a year's surplus is too small to illustrate
CEILING = (
    "Illustration. Le surplus est un plafond biologique : ce qui pourrait être récolté en plus sans "
    "entamer le stock, sans tenir compte de l’accès, de la propriété ni des protections."
)


def is_halved(gain: Gain) -> bool:
    """Whether the action avoids half of a yearly change, rather than act on a tenth of some land."""
    return bool(gain["area_ha"]) and gain["area_ha"] == LAND_TAKE_CUT * (gain["eligible_ha"] or 0)


def extent(gain: Gain) -> str:
    if gain["area_ha"] is None:
        return f"{short(gain['tco2e_per_ha_per_year'], 1)} tCO₂e par hectare et par an"
    if is_halved(gain):
        return f"de moitié : {about(gain['area_ha'])} ha épargnés par an"
    amount = f"{short(gain['area_ha'], 0 if gain['area_ha'] >= 10 else 1)} ha"
    if gain["hedge_m_per_ha"]:
        amount = f"{short(gain['area_ha'] * gain['hedge_m_per_ha'] / 1000, 1)} km"
    taken_from = land.LABELS.get(current_gain(gain)["land"], "terres visées").lower()
    return f"un dixième des {taken_from} : {amount}"


def sequestration(ledger: Ledger) -> Table | None:
    if not (gains := ledger.result["sequestration_potential"]):
        return None
    rows = [
        Row(
            gain["title"],
            [
                Cell("" if gain["tco2e_per_year"] is None else gain["tco2e_per_year"]),
                Cell(extent(gain)),
                Cell(gain["caution"]),
            ],
        )
        for gain in gains
    ]
    columns = (
        Column("Gain", "tCO₂e/an", key="gain"),
        Column("Ampleur", decimals=None, key="extent"),
        Column("Réserve", decimals=None, key="caution"),
    )
    source = "Pellerin et al. (2013 et 2019) ; GIEC (2006) ; stocks de référence du territoire"
    return Table(
        "potential",
        "Potentiel de séquestration, action par action",
        "Action",
        columns,
        rows,
        source,
        ILLUSTRATION,
    )


def with_cautions_as_note(table: Table) -> Table:
    """Moves the cautions to the table's note, for the annex: each once, after the actions that it is about."""
    actions = defaultdict(list)
    for row in table.rows:
        if caution := row.cells[table.position("caution")].value:
            actions[caution].append(f"« {row.label} »")
    notes = (f"{listing(named, len(named))} : {caution}" for caution, named in actions.items())
    return replace(table.without_column("caution"), note="\n".join(notes))


def biomass(ledger: Ledger) -> Table | None:
    if not (has_forest(ledger.result) and (potential := ledger.result.get("biomass_potential"))):
        return None

    def row(label: str, figures: Surplus, share: float | None = None, key: str = "") -> Row:
        cells = (
            figures["harvest_m3_per_year"],
            "" if share is None else 100 * share,
            figures["surplus_m3_per_year"],
        )
        return Row(label, list(map(Cell, cells)), key, total=not key)

    rows = [
        row(land.LABELS[key], figures, figures["harvest_share"], key)
        for key, figures in potential["forests"].items()
        if figures["harvest_m3_per_year"] or figures["surplus_m3_per_year"]
    ]
    columns = (
        Column("Récolte de bois tige", "m³/an"),
        Column("Part de la production, mortalité déduite", "%"),
        Column("Surplus", "m³/an"),
    )
    if not rows:
        return None
    rows.append(row("Total", potential))
    note = f"{CEILING} {quarter(potential)}"
    return Table(
        "biomass", "Potentiel de production de bois", "Peuplement", columns, rows, "IGN", note
    )


def wood(result: Result) -> str:
    potential = result["biomass_potential"]
    if not has_forest(result):
        return "Sans forêt inventoriée, le territoire n’a pas de potentiel de récolte de bois."
    harvest = (
        "Aux moyennes régionales, la récolte de bois tige, c’est-à-dire sans les branches, est de "
        f"{whole(max(potential['harvest_m3_per_year'], 1))} m³ par an."
    )
    if not potential["quarter"]:
        return f"{harvest} Il n’y a pas de surplus : récolter davantage entamerait le stock des forêts."
    if potential["surplus_m3_per_year"] < _LEAST_SURPLUS_M3:
        return f"{harvest} Ce qui pourrait être récolté en plus est négligeable."
    some_dwindle = any(
        forest["inventory_ha"] and (forest["net_growth_tc_per_ha_per_year"] or 0) < 0
        for forest in result["forests"].values()
    )
    dwindling = " Il vient des seuls peuplements qui s’accroissent encore." if some_dwindle else ""
    return (
        f"{harvest} Le surplus, ce qui pourrait être récolté en plus sans entamer le stock, est d’au plus "
        f"{whole(potential['surplus_m3_per_year'])} m³ par an, avant toute contrainte d’accès, de propriété "
        f"ou de protection.{dwindling} {quarter(potential)}"
    )


def quarter(potential: BiomassPotential) -> str:
    if not (felled := potential["quarter"]):
        return ""
    aside = "" if felled["wood_products_in_total"] else ", hors total,"
    return (
        f"À titre d’illustration, récolter un quart de ce surplus ({whole(felled['m3_per_year'])} m³ par an) "
        "retirerait "
        f"{whole(-felled['forest_tco2e_per_year'])} tCO₂e par an au bilan des forêts. La première année, "
        f"les produits bois en stockeraient{aside} {whole(felled['wood_products_tco2e_per_year'])} tCO₂e, et "
        f"la substitution à d’autres matériaux et énergies éviterait "
        f"{whole(felled['substitution_tco2e_per_year'])} tCO₂e, qui ne sont pas une séquestration."
    )


def offer_texts(offer: Json) -> tuple[str, str]:
    """An action's figure, and the land that it is meant for."""
    return KINDS[offer["lever"]["kind"]].offer_texts(offer)
