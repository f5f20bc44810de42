"""The data of ADEME's site in 2026: Citepa's land cover of 2023, by commune, and its changes."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial

from inventory.engine import areas
from inventory.engine.methods import METHODS_OF_2026
from inventory.engine.references import References
from inventory.engine.rules import Cautions, Provenance, Rules
from inventory.engine.terms import CO2_PER_C
from refdata import builtin, published, quantities
from refdata.citepa import checks, packing
from refdata.communes.directory import Directory
from refdata.download import SourceError
from refdata.models import Commune, Edition, Territory
from refdata.units import BY_RECORD

from ._state import check_loaded
from .communes_2026 import COMMUNES_2026
from .declaration import Built, Declaration, Loader
from .epci_2022 import EPCI_2022

_CODE = "citepa-2023"
COVER_YEAR, _CHANGE_YEARS = 2023, 10
_UNDATED = "ALDO 2026"  # for the data that ADEME's tool gives no years for
_DATA_NAMES = {
    "forest_inventory": "la BD Forêt de l’IGN, par commune",
    "wood_sink": "le puits national retenu en 2026",
}
_FRANCE_POPULATION = 67_345_551  # the population of the communes of 2026
_FRANCE_HARVEST_M3 = {"timber": 19_253_833.33, "industrial": 10_472_666.67}
_LIMITS = (
    "Les communes sont celles du 1ᵉʳ janvier 2026, et leur appartenance aux EPCI celle du "
    "1ᵉʳ janvier 2025. Le site de l’ADEME garde les périmètres de 2018 : pour un EPCI qui a changé "
    "depuis, ses chiffres diffèrent de ceux-ci.",
    "Les données sont celles des communes de 2018, additionnées. Huit communes rétablies depuis n’ont "
    "pas de terres à elles : la page le dit quand un territoire les sépare de celle qu’elles ont quittée.",
    "La liste des communes de l’ADEME en omet quatre : Moulins-sur-Tardoire, Vouthon, Langoat et "
    "Auzouville-l’Esneval. Si leurs données manquent, leurs EPCI sont calculés sans elles, et le disent.",
    "Les roches et les glaces ne sont dans aucune classe. La superficie d’un territoire peut donc "
    "dépasser la somme de ses surfaces.",
    "Là où la BD Forêt ne recense aucune forêt, celle de l’occupation des sols compte sans biomasse. "
    "Une forêt que vous y saisissez prend les références de la France.",
)
_RULES_COMPARED = (
    "Comparé : cinq chiffres des tests de l’ADEME, sur ses données de trois EPCI (Nérondes, Val "
    "Vanoise, Oriente). Ce sont des flux de changements d’occupation, et ils sont retrouvés au "
    "dernier chiffre près.",
    "Non comparé : les stocks, la croissance des forêts, les haies et les produits bois. Les tests de "
    "l’ADEME n’en donnent pour aucun territoire réel, et ces règles ont été lues dans son code. Une "
    "forêt sans grande région écologique prend ici les références de la France, et là-bas celles de sa région.",
    "Deux des trois fichiers de l’ADEME, ceux des forêts et des haies, ne sont connus que par son code : "
    "ils ont été essayés sur des lignes inventées. L’édition entière n’a jamais été chargée par les "
    "auteurs d’aldo-web.",
)
_CAUTIONS = Cautions(
    absent_campaign=COMMUNES_2026.cautions.absent_campaign,
    limits=_LIMITS,
    comparison_with_ademe=(
        "Les données et les règles sont celles du site ALDO de l’ADEME en 2026. Seuls des flux de "
        "changements d’occupation, sur quatre EPCI, ont été comparés à ses résultats. Les règles des "
        "stocks, des forêts, des haies et des produits bois ont été lues dans son code, sans comparaison."
    ),
    whole_country=(
        "Répartis selon la récolte, les produits bois dépassent ici le total national : l’ADEME fixe la "
        "récolte de la France à 19,3 millions de m³ de bois d’œuvre et 10,5 de bois d’industrie, moins "
        "que la somme de celles des territoires."
    ),
)


def _todays_communes() -> Directory:
    rows = {row.code: row for row in Edition.objects.order_by("pk")}
    check_loaded(COMMUNES_2026.code, rows)
    rules = COMMUNES_2026.rules
    references = References(COMMUNES_2026.constants(rules), {}, rules)
    directory = COMMUNES_2026.units.read(rows[COMMUNES_2026.code], references, None).directory
    assert directory
    return directory


def _build(edition: Declaration, files: Mapping[str, bytes]) -> Built:
    from refdata.citepa import building

    directory = _todays_communes()
    of_2018 = Commune.objects.filter(edition__code=EPCI_2022.code).values_list("code", flat=True)
    pieces, gaps, notes = building.assemble(
        files, directory, set(of_2018), are_published=not edition.follows
    )
    tables, packed = edition.constants(edition.rules), packing.pack(pieces, gaps)
    references = References(tables, {}, edition.rules)
    units, coverage = packing.unpack(packed, references, directory)
    assert units.records
    if not edition.follows:
        epcis = [piece.record.epci for piece in pieces]
        if failed := list(checks.failures(units.records.whole, epcis, references)):
            raise SourceError(
                f"Le contrôle sur les chiffres de l’ADEME échoue : {' ; '.join(failed)}."
            )
    is_partial = not coverage.held.all()
    if not (edition.follows and is_partial):
        notes += checks.doubts(units)
    territories = [
        Territory(**facts)
        for facts in Territory.objects.filter(edition__code=COMMUNES_2026.code).values(
            *(field.name for field in Territory._meta.fields if field.name not in ("id", "edition"))
        )
        if coverage.held[directory.members[facts["code"]]].all()
    ]
    return Built(tables, territories, packed=packed, is_partial=is_partial, notes=notes)


def _constants(rules: Rules) -> builtin.Tables:
    tables: builtin.Tables = {
        **builtin.coefficient_tables(rules),
        **builtin.forest_group_tables(rules, as_published=True),
        **builtin.poplar_basin_tables(),
        "soil_share_aldo": builtin.soil_shares("aldo_2026"),
        "wood_stock": {
            "timber": 33_741_446.79 * CO2_PER_C,
            "industrial": 58_436_577.05 * CO2_PER_C,
        },
        "wood_sink": {"timber": 918_160.6252, "industrial": 441_532.8296},
        "france_population": {"total": _FRANCE_POPULATION},
        **{f"france_harvest_{period}": dict(_FRANCE_HARVEST_M3) for period in rules.campaigns},
    }
    return tables | builtin.soil_flow_tables(tables, rules)


def _quantities(cover_year: int, origin: str, rules: Rules) -> dict[str, Provenance]:
    """The unit, source and period of each quantity. `origin` follows the publisher's name for the three files."""
    shared = quantities.of_tables(rules)
    fixed_by_ademe = ["wood_stock", "wood_sink", *(f"france_harvest_{c}" for c in rules.campaigns)]
    of_communes = ("population", "france_population", "memberships", "soil", "biomass")
    changes = f"{cover_year - _CHANGE_YEARS}-{cover_year}"
    surveyed = "sans date" if origin else _UNDATED
    return {
        **shared,
        **quantities.of_group_tables(rules),
        **quantities.of_basin_tables(),
        **{code: shared[code]._replace(source="ADEME", period=_UNDATED) for code in fixed_by_ademe},
        **{code: COMMUNES_2026.provenance[code] for code in of_communes},
        "total_area": Provenance("Superficie", "ha", "ADEME et SDES", "communes de 2026"),
        "land_cover": Provenance("Occupation des sols", "ha", f"Citepa{origin}", str(cover_year)),
        "cover_changes": Provenance(
            "Changements d’occupation", "ha/an", f"Citepa{origin}", changes
        ),
        "forest_inventory": Provenance(
            "Surface d’inventaire des forêts", "ha", f"IGN, BD Forêt{origin}", surveyed
        ),
        "hedgerows": Provenance("Haies", "km", f"IGN, BD Haie{origin}", surveyed),
    }


CITEPA_2023 = Declaration(
    code=_CODE,
    title="Données du site ALDO de l’ADEME en 2026 : occupation des sols 2023 du Citepa, par commune",
    label="celles du site ALDO actuel (Citepa, 2023), par commune de 2026",
    loader=Loader(
        _build,
        published.CITEPA_FILES,
        published.CITEPA_BYTES,
        terminal_notice="Rien n’est installé, et les autres éditions servent comme avant.",
        is_optional=True,
    ),
    units=BY_RECORD,
    perimeter=COMMUNES_2026.perimeter,
    rules=replace(
        COMMUNES_2026.rules,
        methods=METHODS_OF_2026,
        method_sources={
            **Rules().method_sources,
            "method_aldo": Provenance(
                "Conversions", "", "Règles de l’outil ALDO de l’ADEME", "2026"
            ),
            "n2o_aldo": Provenance(
                "N₂O", "", "GIEC, tel qu’appliqué par l’outil ALDO (PRG 273)", "2006"
            ),
        },
        class_areas=areas.areas_as_published,
        class_changes=areas.changes_as_published,
        cover_fills_area=False,
        cautions=_CAUTIONS,
    ),
    constants=_constants,
    quantities=partial(_quantities, COVER_YEAR, ""),
    vintages=(
        *(
            "population",
            "total_area",
            "land_cover",
            "cover_changes",
            "hedgerows",
            "soil",
            "biomass",
        ),
        *("wood_stock", "litter", "memberships", "forest_inventory", "forest_groups_net_growth"),
    ),
    method_date="2026",
    publishers={**EPCI_2022.publishers, "land_cover": "Citepa", "wood_sink": "ADEME"},
    credits=COMMUNES_2026.credits,
    outlines_from=COMMUNES_2026.outlines_from,
    territories_from=COMMUNES_2026,
    data_names=_DATA_NAMES,
    comparison=(
        *_RULES_COMPARED,
        "C’est pourquoi elle se contrôle en se chargeant : elle n’est installée que si chaque fichier est "
        "celui attendu, et si quatre chiffres de l’ADEME, dont celui d’un quatrième EPCI (Perthois), "
        "sont retrouvés à une tonne près.",
    ),
)


@cache
def hosted(code: str, cover_year: int = COVER_YEAR) -> Declaration:
    """A host's own edition: the same three files, from a folder, under the same rules."""
    unverified = (
        "Les données sont celles que l’hébergeur de ce site a chargées, et n’ont pas été comparées à "
        "celles de l’ADEME. Les règles sont celles de son site ALDO en 2026 ; seuls des flux de "
        "changements d’occupation, sur trois EPCI, ont servi à les vérifier."
    )
    return replace(
        CITEPA_2023,
        code=code,
        title=f"Données chargées par l’hébergeur : occupation des sols {cover_year} du Citepa, par commune",
        label=f"celles de l’hébergeur, {code} (Citepa, {cover_year}), par commune de 2026",
        loader=Loader(_build),
        rules=replace(
            CITEPA_2023.rules, cautions=replace(_CAUTIONS, comparison_with_ademe=unverified)
        ),
        quantities=partial(_quantities, cover_year, ", fichier de l’hébergeur"),
        comparison=(
            "Cette édition a les règles de celle de l’ADEME, mais les fichiers de l’hébergeur : ils n’ont "
            "été comparés à rien. Ce qui suit vaut pour les règles.",
            *_RULES_COMPARED,
        ),
        data_names=_DATA_NAMES | {"forest_inventory": "la BD Forêt de l’hébergeur"},
        follows=_CODE,
        cover_year=cover_year,
    )
