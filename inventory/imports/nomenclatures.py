"""The names and codes of other nomenclatures, and the classes that they stand for or suggest."""

import re

from inventory.engine import land
from inventory.engine.grid import covers

from . import _hints

# The French names of Corine Land Cover's 44 classes, as the SDES publishes them; then older forms.
_CORINE = """111 Tissu urbain continu; 112 Tissu urbain discontinu;
121 Zones industrielles ou commerciales et installations publiques;
122 Réseaux routier et ferroviaire et espaces associés; 123 Zones portuaires; 124 Aéroports;
131 Extraction de matériaux; 132 Décharges; 133 Chantiers; 141 Espaces verts urbains;
142 Équipements sportifs et de loisirs; 211 Terres arables hors périmètres d'irrigation;
212 Périmètres irrigués en permanence; 213 Rizières; 221 Vignobles; 222 Vergers et petits fruits;
223 Oliveraies; 231 Prairies et autres surfaces toujours en herbe à usage agricole;
241 Cultures annuelles associées à des cultures permanentes;
242 Systèmes culturaux et parcellaires complexes;
243 Surfaces essentiellement agricoles, interrompues par des espaces naturels importants;
244 Territoires agroforestiers; 311 Forêts de feuillus; 312 Forêts de conifères; 313 Forêts mélangées;
321 Pelouses et pâturages naturels; 322 Landes et broussailles; 323 Végétation sclérophylle;
324 Forêt et végétation arbustive en mutation; 331 Plages, dunes et sable; 332 Roches nues;
333 Végétation clairsemée; 334 Zones incendiées; 335 Glaciers et neiges éternelles;
411 Marais intérieurs; 412 Tourbières; 421 Marais maritimes; 422 Marais salants;
423 Zones intertidales; 511 Cours et voies d'eau; 512 Plans d'eau; 521 Lagunes littorales;
522 Estuaires; 523 Mers et océans;
121 Zones industrielles et commerciales; 241 Cultures annuelles associées aux cultures permanentes"""
CORINE_NAMES = {name.strip()[4:]: name.strip()[:3] for name in _CORINE.split(";")}

STANDARD = {
    "clc": "Corine Land Cover",
    "clc44": "Corine Land Cover, raster de Copernicus (valeurs 1 à 44)",
    "oso": "OSO (Theia)",
    "ocsge": "OCS GE (IGN)",
}
NAMES = STANDARD | {"other": "Une autre, à associer aux classes"}
# The codes for "no data" in maps of the standard nomenclatures, even if the file does not say so.
BLANKS = ("0", "48", "128", "255", "999", "-128", "-9999", "65535")
CLC44 = {str(rank): code for rank, code in enumerate(sorted(land.CORINE_GROUPS), start=1)}
# The class that we propose for each OSO code. Each list has the codes used since 2018, then the
# older ones that do not clash with those.
_OSO = {
    land.BUILT: "1 2 3 4 41 42 43 44",
    "cropland": "5 6 7 8 9 10 11 12",
    "grassland_herbaceous": "13 18 34 211",
    "orchard": "14 221",
    "vineyard": "15 222",
    "forest_broadleaf": "16 31",
    "forest_conifer": "17 32",
    "grassland_shrub": "19 36",
    land.UNCLASSIFIED: "20 21 22 45 46 53",
    "wetland": "23 51",
}
OSO = {code: key for key, codes in _OSO.items() for code in codes.split()}
_BUILT_UP_USE = re.compile(r"US([2345]|235|6\.[12])(\.|$)")
# For the OCS GE covers whose code starts so, three classes: in general, under a built-up use, and
# under farming. An empty one is split between cropland and grassland.
_OCS_GE = {
    "CS1.1": ("artificial_sealed",) * 3,
    "CS1.2.1": (land.UNCLASSIFIED,) * 3,
    "CS1.2.2": ("wetland",) * 3,
    "CS1.2.3": (land.UNCLASSIFIED,) * 3,
    "CS2.1.1.1": ("forest_broadleaf", "artificial_wooded", "orchard"),
    "CS2.1.1.2": ("forest_conifer", "artificial_wooded", "orchard"),
    "CS2.1.1": ("forest_mixed", "artificial_wooded", "orchard"),
    "CS2.1.2": ("grassland_shrub", "artificial_grass", "grassland_shrub"),
    "CS2.1.3": ("vineyard",) * 3,
    "CS2.2": ("grassland_herbaceous", "artificial_grass", ""),
}
_COVERS = {
    **{f"forest_{name}": name for name in covers.NAMES[:3]},
    **dict.fromkeys(("cropland", "orchard", "vineyard"), "crops"),
    **dict.fromkeys(("grassland_shrub", "grassland_wooded"), "heath"),
    **dict.fromkeys((land.BUILT, *land.MEMBERS["artificial"]), "built"),
    **{"grassland_herbaceous": "grass", "wetland": "water", land.UNCLASSIFIED: "other"},
}
# Where Citepa's annex 1 departs from ALDO's classes, or the code gives no forest type.
_CORINE_COVERS = {"324": "forest", "333": "heath", "334": "forest"}
_OCS_GE_COVER = re.compile(
    r"CS(1\.1\.[12]\.[12]|1\.2\.[123]|2\.1\.1(\.[123])?|2\.1\.[23]|2\.2\.[12])"
)
_OCS_GE_USE = re.compile(r"US(1\.[1-5]|[235]|235|4\.1\.[1-5]|4\.[23]|6\.[12346])")


def ocs_ge(label: str, cropland_share: float | None) -> dict[str, float]:
    """The share of each class for an OCS GE cover and use, such as "CS2.2.1 + US1.1".

    Farmed grass is split between cropland and grassland by `cropland_share`. The result is empty
    if the label does not settle the class.
    """
    cover, _, use = label.upper().replace(" ", "").partition("+")
    start = next((start for start in _OCS_GE if f"{cover}.".startswith(f"{start}.")), None)
    if start is None or (not use and len(set(_OCS_GE[start])) > 1):
        return {}
    if use and not re.match(r"US([1-6]|235)(\.|$)", use):
        return {}
    key = _OCS_GE[start][
        1 if _BUILT_UP_USE.match(use) else 2 if f"{use}.".startswith("US1.1.") else 0
    ]
    if key or cropland_share is None:
        return {key: 1.0} if key else {}
    return {"cropland": cropland_share, "grassland_herbaceous": 1 - cropland_share}


def grid_cover(code: str, nomenclature: str) -> int | None:
    """The grid's cover for a map's code, as a position in `covers.NAMES`; None if it is unknown."""
    if code in ("", *BLANKS):
        return covers.UNSEEN
    if nomenclature.startswith("clc"):
        code = CLC44.get(code, "") if nomenclature == "clc44" else code
        key = _CORINE_COVERS.get(code) or land.CORINE_GROUPS.get(code)
    else:  # farmed grass may be either a crop or a meadow, and does not count as grassland
        key = OSO.get(code) if nomenclature == "oso" else next(iter(ocs_ge(code, 1)), None)
    return covers.NAMES.index(_COVERS.get(key, key)) if key else None


def is_of_ocs_ge(label: str) -> bool:
    """Whether a label is a code of OCS GE itself. Regional nomenclatures, such as OCS2D, have lookalikes."""
    cover, _, use = label.upper().replace(" ", "").partition("+")
    return bool(_OCS_GE_COVER.fullmatch(cover) and (not use or _OCS_GE_USE.fullmatch(use)))


def class_of_code(code: str, nomenclature: str | None) -> str | None:
    """The class of a code of CLC44 or OSO. Their codes are bare numbers, so the nomenclature must be named."""
    if nomenclature == "clc44":
        return land.CORINE_GROUPS.get(CLC44.get(code, ""))
    return OSO.get(code) if nomenclature == "oso" else None


def hinted(label: str) -> str:
    """The class that a label's words suggest, or ""."""
    return _hints.suggested(label)


def suggestion(label: str, cropland_share: float | None) -> dict[str, float]:
    """The class shares to suggest for a label: OCS GE's if it is one of its codes, else what its words hint at."""
    return ocs_ge(label, cropland_share) or ({key: 1.0} if (key := hinted(label)) else {})
