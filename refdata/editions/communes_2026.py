"""The data of `epci-2022`, shared among the communes of 2026, with the forests of 2020-2024."""

from collections.abc import Mapping
from dataclasses import replace

from inventory.engine.references import References
from inventory.engine.rules import Provenance, Rules
from refdata import builtin, published, quantities
from refdata.communes import packing
from refdata.communes.totals import france_tables
from refdata.units import BY_COMMUNE

from .declaration import Built, Declaration, Loader, Perimeter
from .epci_2022 import CORINE_LIMITS, EPCI_2022

_CODE = "communes-2026"
_CAUTIONS = replace(
    EPCI_2022.cautions,
    why_areas_are_estimated=(
        "l’ADEME les publie par EPCI de 2018, et elles sont réparties ici entre les communes"
    ),
    error_on_one_commune=(
        "Pour une commune seule, ce sont des ordres de grandeur : l’erreur médiane est de 3 % sur le "
        "stock et de 20 % sur la croissance des forêts, où elle dépasse 74 % une fois sur dix."
    ),
    absent_campaign="par commune",
    limits=(
        "Les communes sont celles du 1ᵉʳ janvier 2026, et leur appartenance aux EPCI celle du "
        "1ᵉʳ janvier 2025.",
        "L’ADEME publie ses surfaces par EPCI de 2018. Elles sont réparties ici entre les communes : pour "
        "une commune ou un EPCI dont le périmètre a changé, ce sont des estimations, et la page le dit.",
        *CORINE_LIMITS,
    ),
)


def _build(edition: Declaration, files: Mapping[str, bytes]) -> Built:
    from refdata.communes import building  # pandas and the Parquet reader stay out of web processes

    territories, packed = building.territories_and_figures(files)
    tables = edition.constants(edition.rules)
    references = References(tables, {}, edition.rules)
    units, _ = packing.unpack(packed, references)
    return Built(tables | france_tables(units, references), territories, packed=packed)


def _constants(rules: Rules) -> builtin.Tables:
    return builtin.coefficient_tables(rules) | builtin.forest_group_tables(rules)


def _shared_out(quantity: str) -> Provenance:
    by_epci = quantities.FIGURES[quantity]
    return by_epci._replace(source=f"{by_epci.source}, réparti entre les communes")


def _quantities(rules: Rules) -> dict[str, Provenance]:
    population = Provenance("Population", "hab.", "Insee, population totale", "communes de 2026")
    return {
        **EPCI_2022.quantities(rules),
        **quantities.of_group_tables(rules),
        "population": population,
        "france_population": population._replace(label="Population de la France"),
        "total_area": Provenance("Superficie", "ha", "Somme de l’occupation des sols", "2018"),
        "land_cover": _shared_out("land_cover"),
        "forest_inventory": _shared_out("forest_inventory"),
        "commune_keys": Provenance(
            "Clés de répartition entre communes",
            "part",
            "SDES (Corine Land Cover), extrait par Hierogifle, terre-vent-feu-eau-data",
            "2018",
        ),
        "memberships": Provenance(
            "Communes des EPCI et des EPT", "", "DGCL et Insee", "1ᵉʳ janvier 2025"
        ),
    }


COMMUNES_2026 = Declaration(
    code=_CODE,
    title="Communes du 1ᵉʳ janvier 2026, et inventaire forestier 2020-2024",
    label="par commune de 2026",
    loader=Loader(
        _build,
        (*published.NATIONAL_FILES, *published.COMMUNE_FILES),
        published.NATIONAL_BYTES + published.COMMUNE_BYTES,
        terminal_notice="Édition epci-2022 en service, sans communes-2026 : les périmètres sont ceux de 2018.",
        page_notice="Les périmètres de 2026 ne sont pas chargés : ceux de 2018 sont en service.",
    ),
    units=BY_COMMUNE,
    perimeter=Perimeter(2026, "au 1ᵉʳ janvier 2026", succeeds=EPCI_2022.perimeter),
    rules=Rules(
        campaigns=("2016-2020", "2020-2024"),
        default_campaign="2020-2024",
        default_wood_approach="production",
        cautions=_CAUTIONS,
    ),
    constants=_constants,
    quantities=_quantities,
    vintages=(
        *("population", "total_area", "land_cover", "cover_changes", "hedgerows", "soil"),
        *("biomass", "wood_stock", "litter", "france_population", "commune_keys", "memberships"),
        *("forest_inventory", "forest_groups_net_growth"),
    ),
    method_date=EPCI_2022.method_date,
    publishers=EPCI_2022.publishers,
    credits=("ADEME", "IGN", "GIS Sol", "Citepa", "Agreste", "Insee", "Corine Land Cover"),
    ademe_figure=EPCI_2022.ademe_figure,
    derived_tables=france_tables,
    outlines_from=_CODE,
    data_names={"forest_inventory": "l’inventaire par EPCI", "wood_sink": "celui de 2016"},
)
