"""Editions made of the three files of ADEME's site: Citepa's land cover, IGN's forests and hedgerows."""

LAND, FORESTS, HEDGEROWS = FILE_NAMES = "communes.json", "surface-foret.csv", "haie-clc18.csv"
