"""The names of the columns in Cerema's files of land take, tables and maps alike."""

import re

COMMUNE, CELL = "idcom", "idcarreau"


def period_of(name: str) -> tuple[int, int] | None:
    """The two 1sts of January between which a column such as "naf11art21" counts."""
    found = re.fullmatch(r"naf(\d\d)art(\d\d)", name.lower())
    return (2000 + int(found[1]), 2000 + int(found[2])) if found else None


def year_of(name: str) -> str:
    """The year of a column that holds just one. Empty for any other column."""
    period = period_of(name)
    return str(period[0]) if period and period[1] == period[0] + 1 else ""
