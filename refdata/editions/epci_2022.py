"""ADEME's data of November 2022, by EPCI of 2018."""

from collections.abc import Mapping

from inventory.engine.rules import Cautions, Provenance, Rules
from refdata import builtin, published, quantities
from refdata.units import BY_EPCI

from .declaration import AdemeFigure, Built, Declaration, Loader, Perimeter

_CODE = "epci-2022"
CORINE_LIMITS = (
    "Le site de l’ADEME utilise désormais l’occupation des sols 2023 du Citepa et l’inventaire forestier "
    "2020-2024 : ses chiffres actuels diffèrent de ceux-ci.",
    "Corine Land Cover ne distingue rien sous 25 ha. Il relève environ un tiers de l’artificialisation que "
    "comptent les fichiers fonciers. Les surfaces de haies sont sous-estimées, parfois nulles à tort.",
)
_CAUTIONS = Cautions(
    land_take=(
        "Corine Land Cover ne voit pas les petites opérations : il relève 7\u202f800 ha artificialisés par an "
        "en France, quand les fichiers fonciers du Cerema en comptent environ 21\u202f000."
    ),
    new_wetlands="En France, 97 % de celles de Corine Land Cover sont des lacs et des gravières.",
    hedgerows="Les haies sont mal connues des données nationales, qui les sous-estiment.",
    ademe_site=(
        "Le site ALDO de l’ADEME utilise aujourd’hui une autre occupation des sols (Citepa, 2023) : "
        "ses chiffres diffèrent de ceux-ci."
    ),
    limits=(
        "Les communes et les EPCI sont ceux de 2018.",
        *CORINE_LIMITS,
        "Quatre EPCI de 2018 n’ont pas d’occupation des sols, et d’autres en ont une qui s’écarte de leur "
        "superficie. Leur page le signale ; un chiffre inconnu s’affiche « non disponible », jamais 0.",
    ),
)


def _build(edition: Declaration, files: Mapping[str, bytes]) -> Built:
    from refdata import national  # pandas would cost each web process 40 MB

    tables = edition.constants(edition.rules)
    return Built(tables, *national.read(files, tables))


def _quantities(rules: Rules) -> dict[str, Provenance]:
    return quantities.of_tables(rules) | quantities.FIGURES


EPCI_2022 = Declaration(
    code=_CODE,
    title="Données de l’outil ALDO de l’ADEME, novembre 2022",
    label="celles de l’outil ALDO de 2022, par EPCI de 2018",
    loader=Loader(
        _build,
        published.NATIONAL_FILES,
        published.NATIONAL_BYTES,
        terminal_notice="Édition « starter » en service : cinq territoires d’exemple, aux chiffres arrondis.",
    ),
    units=BY_EPCI,
    perimeter=Perimeter(2018, "en 2018", outline_gaps="Neuf territoires n’ont pas de contour."),
    rules=Rules(
        campaigns=("2012-2016", "2016-2020", "2020-2024"),
        default_campaign="2012-2016",
        default_wood_approach="consumption",
        cautions=_CAUTIONS,
    ),
    constants=builtin.coefficient_tables,
    quantities=_quantities,
    vintages=(*quantities.FIGURES, "wood_stock", "litter"),
    method_date="novembre 2022",
    publishers={
        "land_cover": "Corine Land Cover",
        "forest_inventory": "IGN",
        "soil": "GIS Sol",
        "wood_sink": "Citepa",
    },
    credits=("ADEME", "IGN", "GIS Sol", "Citepa", "Agreste", "Corine Land Cover"),
    # ADEME's tool shares wood products by harvest, where this edition's default is by population.
    ademe_figure=AdemeFigure(2022, _CODE, "2012-2016", "production"),
    outlines_from=_CODE,
)
