"""Citepa's yearly inventory on a grid (Robert 2019, BDD UTCATF Ener'GES Bretagne)."""
