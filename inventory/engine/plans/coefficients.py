"""The published coefficients of the levers, each table with its source."""

from typing import NamedTuple

from inventory.engine import land, terms

LAST_YEAR = 2050
MILESTONES = (2030, 2036, 2050)
TRANSITION_YEARS = 20  # IPCC 2006
# Two assumptions of ours. First, a soil gain that ALDO books at once is slowed to the pace of a
# change from cropland to grassland. Second, the years that a new forest takes to reach the biomass
# of its class.
SLOWED_GAIN_SHARE = 0.392
MATURITY_YEARS, POPLAR_MATURITY_YEARS = 60, 15
# The most dead wood that a new forest builds up, in tC/ha (Robert 2019, table 15).
NEW_DEAD_WOOD_TC_PER_HA = dict.fromkeys(land.FORESTS, 1.0) | {"forest_conifer": 2.5}

PRACTICE_SOURCES = {
    "2013": "Pellerin et al. 2013 (INRA)",
    "2019": "Pellerin et al. 2019 (INRA) pour le sol, 2013 pour la biomasse",
}
PRACTICES = terms.PRACTICES | {
    "longer_grassland": terms.Practice("Accroissement de la durée des prairies", "cropland"),
    "grazing_instead_of_mowing": terms.Practice(
        "Pâturage au lieu de fauche", "grassland_herbaceous"
    ),
    "compost": terms.Practice("Épandage de compost", "cropland"),
    "manure": terms.Practice("Épandage de fumier", "cropland"),
    "slurry": terms.Practice("Épandage de lisier", "cropland"),
}
# Soil, in tC/ha a year: the value, then the published low and high if any. Pellerin et al. 2019,
# as given in Arvalis 2023, Guide GES'TIM+, sheet 4.1.8, table 7.
SOIL_RATES_2019: dict[str, tuple[float, ...]] = {
    "cover_crops": (0.31, 0, 0.62),
    "hedges_cropland": (0.02,),
    "agroforestry_cropland": (0.25, 0.23, 0.73),
    "agroforestry_grassland": (0, -0.2, 0.29),
    "temporary_grassland": (0.47, 0.31, 0.63),
    "grassland_intensification": (0.18, 0.12, 0.24),
    "longer_grassland": (0.28, -0.5, 1.06),
    "grazing_instead_of_mowing": (0.27, 0.19, 0.35),
    "compost": (0.5,),
    "manure": (0.3,),
    "slurry": (0.1,),
    "no_till": (0,),
    "reduced_till": (0,),
}
# Margins in tC/ha a year around two rates of 2013, from GES'TIM+'s table 7 too.
SOIL_MARGINS_2013 = {"orchard_cover": 0.3, "vineyard_cover": 0.2}
HEDGE_M_PER_HA = {"hedges_cropland": 60, "hedges_grassland": 100}
PRACTICE_CAUTIONS = {
    **dict.fromkeys(
        ("no_till", "reduced_till"), "Aucun gain sur un mètre de sol selon Pellerin et al. (2019)."
    ),
    **dict.fromkeys(
        ("compost", "manure", "slurry"), "Souvent du carbone déplacé plutôt que gagné."
    ),
}

KINETICS = {
    "exponential": "Exponentielle (Arrouays et al. 2002)",
    "linear": "Linéaire sur 20 ans (GIEC 2006)",
    "degressive": "Dégressive sur 20 ans (ILCD 2010)",
}

# IPCC 2006, as given in GES'TIM+, table 11. Tillage has no effect in France (Pellerin et al. 2019).
CLIMATES = {"moist": "Humide", "dry": "Sec"}
CROPLAND_INPUTS = {
    "low": "Apports faibles",
    "medium": "Apports modérés",
    "high": "Apports importants, sans fumier",
    "high_manure": "Apports importants, avec fumier",
}
CROPLAND_FACTORS = {
    "moist": dict(zip(CROPLAND_INPUTS, (0.92, 1, 1.11, 1.44), strict=True)),
    "dry": dict(zip(CROPLAND_INPUTS, (0.95, 1, 1.04, 1.37), strict=True)),
}


class Factor(NamedTuple):
    label: str
    value: float


GRASSLAND_FACTORS = {
    # IPCC 2006, as given in Amdouni-Boursier and Goffaux 2019 (FRB), section 3.2.
    "condition": {
        "severely_degraded": Factor("Fortement dégradée", 0.7),
        "degraded": Factor("Modérément dégradée", 0.95),
        "minimal": Factor("Gestion minimale", 1),
        "improved": Factor("Améliorée", 1.14),
    },
    "inputs": {"moderate": Factor("Nulles ou modérées", 1), "high": Factor("Importantes", 1.11)},
    # Tuomisto et al. 2015, as given in GES'TIM+, table 12.
    "defoliation": {
        "intensive": Factor("Intensive", 0.95),
        "medium": Factor("Moyenne", 1.025),
        "low": Factor("Basse", 1.1),
    },
    "age": {
        "under_30": Factor("Moins de 30 ans", 1.1),
        "30_to_60": Factor("30 à 60 ans", 1.05),
        "over_60": Factor("Plus de 60 ans", 1),
    },
}
# The published error of some grassland factors, as a share of each (the FRB report's table 1).
GRASSLAND_ERRORS = {"severely_degraded": 0.4, "degraded": 0.13, "improved": 0.11, "high": 0.07}


class Crop(NamedTuple):
    label: str
    harvest_index: float | None  # None for a cover crop, which is not harvested
    shoot_to_root: float
    root_beta: float
    straw_left: float  # the share of the straw that stays on the field when straw is removed
    humification: float


class Amendment(NamedTuple):
    label: str
    kgc_per_tonne: float
    humification: float


# INRAE's parameters for AMG, doi 10.57745/MEQQIX.
CROPS = {
    "winter_wheat": Crop("Blé d’hiver", 0.479, 7.517, 0.960, 0.5, 0.217),
    "winter_barley": Crop("Orge d’hiver", 0.510, 7.517, 0.941, 0.5, 0.222),
    "grain_maize": Crop("Maïs grain", 0.490, 6.207, 0.952, 0.5, 0.233),
    "silage_maize": Crop("Maïs ensilage", 0.963, 4.04, 0.952, 1, 0.233),
    "winter_rapeseed": Crop("Colza d’hiver", 0.248, 4.95, 0.919, 0.415, 0.231),
    "sunflower": Crop("Tournesol", 0.329, 7.517, 0.929, 0.2, 0.251),
    "sugar_beet": Crop("Betterave sucrière", 0.778, 31.35, 0.926, 0.09, 0.315),
    "field_pea": Crop("Pois protéagineux", 0.571, 7.517, 0.963, 0.4, 0.276),
    "spring_barley": Crop("Orge de printemps", 0.531, 7.517, 0.941, 0.5, 0.233),
    "triticale": Crop("Triticale", 0.441, 7.517, 0.951, 0.5, 0.217),
    "oat": Crop("Avoine", 0.5, 7.517, 0.939, 0.5, 0.233),
    "sorghum": Crop("Sorgho", 0.419, 4.04, 0.952, 0.3, 0.233),
    "soybean": Crop("Soja", 0.32, 7.517, 0.939, 0.4, 0.276),
    "potato": Crop("Pomme de terre", 0.846, 31.35, 0.926, 1, 0.238),
    "fibre_flax": Crop("Lin fibre", 0.9, 9.35, 0.929, 1, 0.27),
    "alfalfa": Crop("Luzerne", 0.9, 1.937, 0.966, 1, 0.276),
    "ryegrass_ley": Crop("Prairie temporaire de ray-grass", 0.833, 2.475, 0.946, 1, 0.217),
    "oat_cover": Crop("Avoine (couvert)", None, 5.524, 0.75, 1, 0.369),
    "mustard_cover": Crop("Moutarde (couvert)", None, 5.524, 0.75, 1, 0.357),
}
AMENDMENTS = {
    "cattle_manure": Amendment("Fumier de bovins", 83, 0.64),
    "cattle_slurry": Amendment("Lisier de bovins", 30, 0.45),
    "pig_slurry": Amendment("Lisier de porcs", 17, 0.55),
    "poultry_manure": Amendment("Fumier de volailles", 223, 0.47),
    "green_waste_compost": Amendment("Compost de déchets verts", 120, 0.82),
    "digestate": Amendment("Digestat", 35, 0.66),
}
AMG_MODELS = {
    "v2": "AMG v2 (Clivot et al. 2019, INRAE)",
    "seine": "AMG, bassin de la Seine (Garnier et al.)",
}

# Regulation (EU) 2018/841, for sawnwood.
TIMBER_HALF_LIFE_YEARS = 35


class BuildingUse(NamedTuple):
    label: str
    kgc_per_m2: tuple[float, float, float]  # of floor, at levels 1, 2 and 3


# The label "bâtiment biosourcé": order of 2 July 2024, article 4.
BUILDING_USES = {
    "housing": BuildingUse("Logements", (15, 25, 45)),
    "industry": BuildingUse("Industrie, stockage, transport", (4, 6, 9)),
    "other": BuildingUse("Autres usages", (12, 20, 36)),
}
# By 2050, the worst case of IGN and FCBA 2024, as given by a secondary source.
STRESS_PRODUCTION_FALL, STRESS_MORTALITY_RISE = 0.25, 0.77
