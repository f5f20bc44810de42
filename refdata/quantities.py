"""The label, unit, source and period of the reference values that editions share."""

from inventory.engine.campaigns import CAMPAIGNS
from inventory.engine.rules import Provenance, Rules

from .builtin import campaigns_by_group, read_table

_RMQS = "GIS Sol (RMQS), 30 premiers centimètres", "2001-2011"
_ARROUAYS = "GIS Sol et Arrouays et al. (INRA)", "2002"
_SOLAGRO = "IFN, FCBA et Solagro, repris par le Citepa", "2009"
_CITEPA = "Citepa (OMINEA)", "2016"
_IGN = "IGN, inventaire forestier national"
_OWN = _IGN, "2012-2016"
_HARVEST = "ADEME, d’après l’IGN et Agreste"
_POPULATION = "Populations publiées par l’ADEME avec ALDO", "périmètres 2018"

_FOREST_MEASURES = {
    "live": ("biomasse vivante", "tC/ha"),
    "dead": ("bois mort", "tC/ha"),
    "production": ("production", "tC/ha/an"),
    "harvest": ("prélèvement", "tC/ha/an"),
    "mortality": ("mortalité", "tC/ha/an"),
    "net_growth": ("accroissement net", "tC/ha/an"),
    "harvest_m3": ("prélèvement en volume de tige", "m³/ha/an"),
    "tc_per_m3": ("carbone par m³", "tC/m³"),
}
_METHOD_NAMES = {"aldo": "méthode ALDO", "corrected": "méthode corrigée"}


def of_tables(rules: Rules) -> dict[str, Provenance]:
    """The label, unit, source and period of each table of `builtin.coefficient_tables`."""
    return {
        "soil_by_zone": Provenance("Stock du sol par zone pédoclimatique", "tC/ha", *_RMQS),
        "soil_fixed": Provenance("Stock du sol commun à toutes les zones", "tC/ha", *_RMQS),
        **{
            f"soil_share_{method}": Provenance(
                f"Part de l’écart de stock réalisée en 20 ans, {name}", "part", *_ARROUAYS
            )
            for method, name in _METHOD_NAMES.items()
        },
        **{
            f"soil_flow_{method}": Provenance(
                f"Flux du sol par hectare converti, {name}", "tC/ha", *_ARROUAYS
            )
            for method, name in _METHOD_NAMES.items()
        },
        "litter": Provenance("Litière", "tC/ha", "Académie d’agriculture de France", "1999"),
        "biomass_by_region": Provenance("Biomasse hors forêt par région", "tC/ha", *_SOLAGRO),
        "harvest_share": Provenance(
            "Usages du bois par région", "%", "IGN et Agreste", "2016-2020"
        ),
        "harvest_factor": Provenance(
            "Branches et pertes d’exploitation", "m³/m³", _HARVEST, "2012-2016"
        ),
        **{
            f"forest_{campaign}_{measure}": Provenance(
                f"Forêts par GRECO : {label}", unit, _IGN, campaign
            )
            for campaign in rules.regional_campaigns
            for measure, (label, unit) in _FOREST_MEASURES.items()
        },
        "wood_stock": Provenance("Stock des produits bois en France", "tCO₂e", *_CITEPA),
        "wood_sink": Provenance("Puits des produits bois en France", "tCO₂e/an", *_CITEPA),
        "france_population": Provenance("Population de la France", "hab.", *_POPULATION),
        **{
            f"france_harvest_{campaign}": Provenance(
                "Récolte de la France", "m³/an", _HARVEST, campaign
            )
            for campaign in rules.campaigns
        },
        "practice_rate": Provenance(
            "Stockage des pratiques agricoles", "tC/ha/an", "Pellerin et al. (INRA)", "2013"
        ),
    }


# What each EPCI has of its own in ADEME's data of 2022. Later editions replace some of it.
FIGURES = {
    "population": Provenance("Population", "hab.", *_POPULATION),
    "total_area": Provenance("Superficie", "ha", _IGN, "périmètres 2018"),
    "land_cover": Provenance("Occupation des sols", "ha", "Corine Land Cover", "2018"),
    "cover_changes": Provenance(
        "Changements d’occupation", "ha/an", "Corine Land Cover", "2012-2018"
    ),
    "hedgerows": Provenance("Haies", "ha", "INRA, d’après le RPG et la BD TOPO", "2012"),
    "soil": Provenance("Stock du sol", "tC/ha", *_RMQS),
    "biomass": Provenance("Biomasse hors forêt", "tC/ha", *_SOLAGRO),
    "forest_inventory": Provenance("Surface d’inventaire des forêts", "ha", *_OWN),
    "forest_live": Provenance("Forêts : biomasse vivante", "tC/ha", *_OWN),
    "forest_production": Provenance("Forêts : production", "m³/ha/an", *_OWN),
    "forest_harvest_m3": Provenance("Forêts : prélèvement", "m³/ha/an", *_OWN),
    "forest_mortality": Provenance("Forêts : mortalité", "m³/ha/an", *_OWN),
    "forest_net_growth": Provenance("Forêts : accroissement net", "tC/ha/an", *_OWN),
    "forest_tc_per_m3": Provenance("Forêts : carbone par m³", "tC/m³", *_OWN),
    "harvest": Provenance("Récolte de bois", "m³/an", _HARVEST, "2012-2016"),
    "greco_weights": Provenance("Communes par GRECO", "communes", "ADEME (Bénéfriches)", "2018"),
}


def of_group_tables(rules: Rules) -> dict[str, Provenance]:
    """The label, unit, source and period of each table of `builtin.forest_group_tables`."""
    return {
        f"{CAMPAIGNS[period].group_tables}_{measure}": Provenance(
            f"Forêts par groupe de sylvoécorégions : {label}", unit, _IGN, period
        )
        for period in campaigns_by_group(rules)
        for measure, (label, unit) in _FOREST_MEASURES.items()
    }


def of_basin_tables() -> dict[str, Provenance]:
    """The label, unit, source and period of each table of `builtin.poplar_basin_tables`."""
    return {
        f"{CAMPAIGNS[period].basin_tables}_{measure}": Provenance(
            f"Peupleraies par bassin : {label}", unit, _IGN, period
        )
        for period in sorted({row["campaign"] for row in read_table("poplar_basins")})
        for measure, (label, unit) in _FOREST_MEASURES.items()
    }
