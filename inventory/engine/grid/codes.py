"""The grid's six uses, its ten output classes, and the use of each map code (Citepa, annex 1)."""

import numpy as np

from inventory.engine import land

USES = {
    "F": "Forêts",
    "C": "Terres agricoles",
    "L": "Landes",
    "A": "Surfaces artificialisées",
    "E": "Zones en eau",
    "O": "Autres terres",
}
FOREST, FARMLAND = 0, 1
UNKNOWN = 255  # a year with no observation

CLASSES = {
    "1a": "Forêt de feuillus",
    "1b": "Forêt de conifères",
    "1c": "Forêt mixte",
    "2a": "Terres agricoles, peu de prairie",
    "2b": "Terres agricoles, prairie présente",
    "2c": "Terres agricoles, prairie très fréquente",
    "3": "Landes",
    "4": "Surfaces artificialisées",
    "5": "Zones en eau",
    "6": "Autres terres",
}
# The letter in USES of each class, in order: 1a to 1c are F, 2a to 2c are C, and so on.
USE_OF_CLASS = dict(zip(CLASSES, "FFFCCCLAEO", strict=True))
# For each use, the position in CLASSES of its first class. A cell's class is that position plus its
# forest type, for a forest, or plus its frequency of grassland, for farmland.
FIRST_CLASS = np.array([list(USE_OF_CLASS.values()).index(use) for use in USES])

SYSTEMS = "1", "2", "3"  # open fields, bocage, market gardening

_USE_OF_FAMILY = {"forest": "F", "wetland": "E", "artificial": "A"}
_CORINE = {
    **{code: "A" if group == land.BUILT else "O" for code, group in land.CORINE_GROUPS.items()},
    **{code: _USE_OF_FAMILY.get(c.family, "C") for c in land.CLASSES for code in c.corine_codes},
    **{"322": "L", "323": "L", "333": "L", "334": "F"},
}
# OSO's codes by use: those of 2018 and after, then the older ones. 11 and 12 are crops in both.
_OSO = {
    "C": "5 6 7 8 9 10 11 12 13 14 15 18 34 211 221 222",
    "F": "16 17 31 32",
    "L": "19 36",
    "A": "1 2 3 4 41 42 43 44",
    "O": "20 21 22 45 46 53",
    "E": "23 51",
}
NOMENCLATURES = {
    "letters": {},
    "clc": _CORINE,
    "oso": {code: use for use, codes in _OSO.items() for code in codes.split()},
    "costel": {"1": "E", "2": "F", "3": "A", "4": "C"},
}
NOMENCLATURE_LABELS = {
    "letters": "Lettres (F, C, L, E, A, O)",
    "clc": "Corine Land Cover",
    "oso": "OSO",
    "costel": "Costel",
}
