"""The codes that settings and results use besides land classes, with their French labels."""

from typing import NamedTuple

CO2_PER_C = 44 / 12

METHODS = {"aldo": "ALDO", "corrected": "Corrigée"}
WOOD_APPROACHES = {"consumption": "Selon la population", "production": "Selon la récolte"}

POOLS = {"soil": "Sol", "biomass": "Biomasse", "litter": "Litière", "dead_wood": "Bois mort"}
CONVERSION_POOLS = ("soil", "biomass", "litter")
POOL_LABELS = {**POOLS, "wood_products": "Produits bois", "n2o": "N₂O"}

HARVESTS = {
    "timber": "Bois d’œuvre (sciage)",
    "industrial": "Bois d’industrie (panneaux, papiers)",
    "energy": "Bois énergie",
    "agricultural": "Biomasse agricole",
}
WOOD_USES = ("timber", "industrial", "energy")
WOOD_PRODUCTS = WOOD_USES[:2]

AGROFORESTRY = {"cropland": "Agroforesterie en cultures", "grassland": "Agroforesterie en prairies"}

_TEXTURES = {"1": "grossière", "2": "moyenne", "3": "moyenne-fine", "4": "fine", "5": "très fine"}
_CLIMATES = {"1": "chaud tempéré humide", "2": "chaud tempéré sec", "3": "frais tempéré humide"}
SOIL_ZONES = {
    f"{t}_{c}": f"{t}_{c} : texture {texture}, climat {climate}"
    for t, texture in _TEXTURES.items()
    for c, climate in _CLIMATES.items()
    if (t, c) != ("5", "2")  # France has no such zone
}

GRECOS = {
    "A": "A : Grand Ouest cristallin et océanique",
    "B": "B : Centre Nord semi-océanique",
    "C": "C : Grand Est semi-continental",
    "D": "D : Vosges",
    "E": "E : Jura",
    "F": "F : Sud-Ouest océanique",
    "G": "G : Massif central",
    "H": "H : Alpes",
    "I": "I : Pyrénées",
    "J": "J : Méditerranée",
    "K": "K : Corse",
}
FRANCE = "France"
FOREST_REGIONS = (*GRECOS, FRANCE)
# IGN's groups of sylvoecoregions: a GRECO's letter, and a number.
FOREST_GROUPS = tuple(
    f"{greco}{number}"
    for greco, count in zip(GRECOS, (3, 9, 5, 1, 2, 5, 9, 4, 2, 4, 1), strict=True)
    for number in range(1, count + 1)
)


def without_code(label: str) -> str:
    """A zone's or a GRECO's label, for a reader who has no use for its code."""
    return label.partition(" : ")[2]


REGIONS = {
    "84": "Auvergne-Rhône-Alpes",
    "27": "Bourgogne-Franche-Comté",
    "53": "Bretagne",
    "24": "Centre-Val de Loire",
    "94": "Corse",
    "44": "Grand Est",
    "32": "Hauts-de-France",
    "11": "Île-de-France",
    "28": "Normandie",
    "75": "Nouvelle-Aquitaine",
    "76": "Occitanie",
    "52": "Pays de la Loire",
    "93": "Provence-Alpes-Côte d’Azur",
}


class Practice(NamedTuple):
    label: str
    land: str


_MEADOW = "grassland_herbaceous"
PRACTICES = {
    "temporary_grassland": Practice("Allongement des prairies temporaires", "cropland"),
    "grassland_intensification": Practice("Intensification modérée des prairies", _MEADOW),
    "agroforestry_cropland": Practice("Agroforesterie en grandes cultures", "cropland"),
    "agroforestry_grassland": Practice("Agroforesterie en prairies", _MEADOW),
    "cover_crops": Practice("Couverts intermédiaires (CIPAN)", "cropland"),
    "hedges_cropland": Practice("Haies sur cultures (60 m/ha)", "cropland"),
    "hedges_grassland": Practice("Haies sur prairies (100 m/ha)", _MEADOW),
    "grass_strips": Practice("Bandes enherbées", "cropland"),
    "vineyard_cover": Practice("Couverts intercalaires en vignes", "vineyard"),
    "orchard_cover": Practice("Couverts intercalaires en vergers", "orchard"),
    "no_till": Practice("Semis direct continu", "cropland"),
    "reduced_till": Practice("Semis direct avec un labour tous les cinq ans", "cropland"),
}
PRACTICE_CAUTION = (
    "Seul le stockage est compté : les effets sur le carburant, le N₂O et le CH₄ ne le sont pas, "
    "faute de chiffres sourcés. Pour le semis direct, Pellerin et al. (2019) ne trouvent aucun "
    "gain sur un mètre de sol."
)
