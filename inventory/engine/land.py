"""The one table of land classes, and the ways in which they are grouped."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LandClass:
    key: str
    label: str
    family: str
    soil_group: str
    corine_codes: tuple[str, ...]
    citepa_codes: tuple[str, ...]
    ademe_area_name: str
    ademe_change_name: str


def _land(key: str, label: str, groups: str, corine: str, citepa: str, ademe: str) -> LandClass:
    family, soil_group = groups.split()
    area_name, change_name = ademe.split()
    codes = tuple(corine.split()), tuple(citepa.split())
    return LandClass(key, label, family, soil_group, *codes, area_name, change_name)


# fmt: off
CLASSES = (
    _land("cropland", "Cultures", "cropland cropland",
          "211 212 213 241 242 243 244", "C C_t", "cultures cult"),
    _land("grassland_herbaceous", "Prairies herbacées", "grassland grassland",
          "231 321", "P_h", "prairies_zones_herbacées prai_herb"),
    _land("grassland_shrub", "Prairies arbustives", "grassland grassland",
          "322", "P_m", "prairies_zones_arbustives prai_arbu"),
    _land("grassland_wooded", "Prairies arborées", "grassland grassland",
          "323", "P_a", "prairies_zones_arborées prai_arbo"),
    _land("vineyard", "Vignes", "vineyard vineyard", "221", "C_vi", "vignes vign"),
    _land("orchard", "Vergers", "orchard orchard", "222 223", "C_ve", "vergers verg"),
    _land("wetland", "Zones humides", "wetland wetland",
          "411 412 421 422 423 511 512 521 522 523", "H_a H_n", "zones_humides zh"),
    _land("artificial_sealed", "Sols artificiels imperméabilisés", "artificial sealed",
          "", "A_i", "sols_artificiels_imperméabilisés art_imp"),
    _land("artificial_grass", "Sols artificiels enherbés", "artificial urban_grass",
          "", "A_h", "sols_artificiels_arbustifs art_enh"),
    _land("artificial_wooded", "Sols artificiels arborés", "artificial urban_wooded",
          "141", "A_a", "sols_artificiels_arborés_et_buissonants art_arb"),
    _land("forest_broadleaf", "Forêts de feuillus", "forest forest",
          "311 324", "F_f", "forêt_feuillu for_feu"),
    _land("forest_conifer", "Forêts de conifères", "forest forest",
          "312", "F_c", "forêt_conifere for_con"),
    _land("forest_mixed", "Forêts mixtes", "forest forest", "313", "F_m", "forêt_mixte for_mix"),
    _land("forest_poplar", "Peupleraies", "forest forest", "", "F_p", "forêt_peupleraie for_peu"),
)
# fmt: on

BY_KEY = {land.key: land for land in CLASSES}
KEYS = tuple(BY_KEY)
INDEX = {key: position for position, key in enumerate(KEYS)}

# Two groups of land cover are not classes. Built land is split between sealed and grass;
# rock, sand, ice and burnt land hold no carbon.
BUILT = "built"
UNCLASSIFIED = "unclassified"
CORINE_GROUPS = {
    **{code: land.key for land in CLASSES for code in land.corine_codes},
    **dict.fromkeys(("111", "112", "121", "122", "123", "124", "131", "132", "133", "142"), BUILT),
    **dict.fromkeys(("331", "332", "333", "334", "335"), UNCLASSIFIED),
}

FAMILIES = {
    "cropland": "Cultures",
    "grassland": "Prairies",
    "vineyard": "Vignes",
    "orchard": "Vergers",
    "wetland": "Zones humides",
    "artificial": "Sols artificiels",
    "forest": "Forêts",
}
MEMBERS = {
    family: tuple(land.key for land in CLASSES if land.family == family) for family in FAMILIES
}
FORESTS = MEMBERS["forest"]

SOIL_GROUPS = {
    "cropland": "Cultures",
    "grassland": "Prairies",
    "forest": "Forêts",
    "wetland": "Zones humides",
    "orchard": "Vergers",
    "vineyard": "Vignes",
    "sealed": "Sols imperméabilisés",
    "urban_grass": "Sols artificiels enherbés",
    "urban_wooded": "Sols artificiels arborés",
}
SOIL_INDEX = {group: position for position, group in enumerate(SOIL_GROUPS)}
SOIL_OF_CLASS = [SOIL_INDEX[land.soil_group] for land in CLASSES]
# Green spaces have no measurements of their own.
SOIL_FOLLOWS = {"urban_grass": "grassland", "urban_wooded": "forest"}

LABELS = {
    **{land.key: land.label for land in CLASSES},
    "hedgerows": "Haies",
    "agroforestry": "Agroforesterie",
    "wood_products": "Produits bois",
}

DEPOSIT_ROWS = {
    "forest": FORESTS,
    "agricultural": ("cropland", *MEMBERS["grassland"], "vineyard", "orchard"),
    "other": ("wetland", *MEMBERS["artificial"]),
    "wood_products": ("wood_products",),
}
DEPOSIT_LABELS = {
    "forest": "Forêt",
    "agricultural": "Sols agricoles",
    "other": "Autres sols",
    "wood_products": "Produits bois",
}

# Positions on the class axis of an array.
SEALED = INDEX["artificial_sealed"]
GRASS = INDEX["artificial_grass"]
WOODED = INDEX["artificial_wooded"]
BROADLEAF = INDEX["forest_broadleaf"]
MIXED = INDEX["forest_mixed"]
POPLAR = INDEX["forest_poplar"]
FOREST = slice(BROADLEAF, POPLAR + 1)


def pair_label(origin: str, target: str) -> str:
    return f"{LABELS[origin]} → {LABELS[target]}"
