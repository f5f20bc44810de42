"""What building costs: a hectare, a project, or a planning document's zones."""

from collections.abc import Mapping, Sequence

from inventory.engine import land, land_take
from inventory.engine._levers.development import MIX
from inventory.engine.french import about, listing, percent, sentences, short, whole
from inventory.engine.plans import _zoning
from inventory.engine.result import Result

from ._stored import current
from .ledger import Ledger
from .table import ROUGH, Cell, Column, Row, Table

REGIONAL_MEANS = (
    "Ce sont des moyennes régionales, pour comparer les choix d’un territoire : l’ADEME exclut leur usage pour "
    "l’étude d’un site ou pour une compensation."
)
_NO_LAND = "Ce territoire n’a ni terres agricoles ni forêts connues : ses terres habituelles n’ont pas de coût."
_NO_GAIN = (
    "Les pelouses y gagneraient du carbone, mais construire n’est jamais compté comme un gain."
)
_REFERENCES = {
    _zoning.LOCAL: "de votre artificialisation, {} ha par an",
    _zoning.ESTIMATE: "de notre estimation régionale, {} ha par an, faute de chiffre local",
    _zoning.MAP: "des {} ha par an que voient les données, qui manquent les petites opérations",
}


def table(ledger: Ledger) -> Table | None:
    if not (costs := ledger.result["building_costs"]):
        return None
    rows = [
        Row(land.LABELS.get(x["land"], MIX), [Cell(-x["tco2e_per_ha"] + 0.0)], x["land"])
        for x in costs
    ]
    sealed = percent(ledger.result["assumptions"]["sealed_share"])
    note = sentences(
        f"Le terrain est supposé imperméabilisé à {sealed}, et le reste en pelouse. Une forêt perd aussi sa "
        "croissance. Le diagnostic peut donner moins, car ALDO laisse les pelouses gagner du carbone.",
        REGIONAL_MEANS,
    )
    columns = [Column("Émissions sur 20 ans", "tCO₂e/ha", ROUGH, key="cost")]
    return Table("building", "Ce qu’émet un hectare construit", "Terrain", columns, rows, note=note)


def in_words(result: Result) -> str:
    costs = current(result)["building_costs"]
    named = [
        f"{whole(-each['tco2e_per_ha'])} sur des {land.LABELS[each['land']].lower()}"
        for each in costs
        if each["land"]
    ]
    mix = next((each["tco2e_per_ha"] for each in costs if not each["land"]), None)
    return sentences(
        f"En vingt ans, un hectare construit émet, en tCO₂e, environ {listing(named)}."
        if named
        else "",
        ""
        if mix is None
        else f"Pris sur toutes ces terres, dans leurs proportions habituelles, il en émet {whole(-mix)}. "
        "Le solde peut en compter moins, car les pelouses y gagnent du carbone.",
    )


def of_project(result: Result, area_ha: float, origin: str, flow: float | None) -> tuple[str, str]:
    """The figure for building on that land, and the sentences that go with it."""
    if flow is None:
        return "", f"{_NO_LAND} Choisissez le terrain."
    where = (
        f"des {land.LABELS[origin].lower()}" if origin else "les terres habituelles du territoire"
    )
    mixed_ha = sum(result["stocks"][key]["area_ha"] or 0 for key in land_take._BUILT_ON)
    held_ha = result["stocks"][origin]["area_ha"] if origin else mixed_ha
    sink = result["totals"]["sequestration_tco2e_per_year"]
    return f"{whole(-flow + 0.0)} tCO₂e", sentences(
        f"C’est ce qu’émettent en vingt ans {short(area_ha)} ha construits sur {where}.",
        _NO_GAIN if area_ha and not flow else "",
        f"Le territoire séquestre {whole(sink)} tCO₂e par an." if round(sink) > 0 else "",
        f"Attention : il n’a que {short(held_ha, 0)} ha de ce terrain."
        if held_ha is not None and area_ha > held_ha
        else "",
    )


def zones_table(zones_ha: Mapping[str, float], to_develop: Sequence[str]) -> Table:
    rows = [
        Row(name, [Cell(area_ha), Cell("à urbaniser" if name in to_develop else "")])
        for name, area_ha in zones_ha.items()
    ]
    rows.append(Row("Total", [Cell(sum(zones_ha.values())), Cell("")], total=True))
    columns = Column("Surface", "ha", 1), Column("Compté comme", decimals=None)
    return Table("zones", "Les zones, par type", "Type", columns, rows)


def zoning_emits(cost: _zoning.Cost, sealed_share: float) -> str:
    if cost.tco2e is None:
        return _NO_LAND
    return sentences(
        "C’est ce qu’elles émettraient en vingt ans si elles étaient toutes construites, sur les terres habituelles "
        f"du territoire, et imperméabilisées à {percent(sealed_share)}. Certaines le sont peut-être déjà.",
        "" if cost.tco2e else _NO_GAIN,
    )


def zoning_against_law(cost: _zoning.Cost, area_ha: float) -> str:
    if not (reference_ha := cost.reference_ha_per_year):
        return "Aucune artificialisation n’est connue pour ce territoire : saisissez-la pour situer ces zones."
    span = f"de {cost.first_year} à 2050"
    allowed = f"{short(cost.law_path_ha, 0 if cost.law_path_ha >= 100 else 1)} ha"
    if (years := cost.law_path_years) is None:
        verdict = (
            f"Ces zones dépassent les {allowed} que la trajectoire de la loi permet en tout {span}."
        )
    else:
        length = "moins d’un mois" if years < 1 / 12 else f"{about(12 * years)} mois"
        if years >= 1:
            length = f"{short(years, 1)} an{'s' if round(years, 1) >= 2 else ''}"
        verdict = (
            f"Ces zones prendraient {length} de la trajectoire de la loi, soit "
            f"{percent(area_ha / cost.law_path_ha)} des {allowed} qu’elle permet {span}."
        )
    start = _REFERENCES[cost.reference].format(short(reference_ha, 1 if reference_ha >= 1 else 2))
    return sentences(
        verdict,
        f"Cette trajectoire part {start} : elle en garde la moitié jusqu’en 2030, puis descend à zéro en 2050.",
        "Votre SCoT ou le SRADDET peut vous fixer une autre enveloppe.",
    )
