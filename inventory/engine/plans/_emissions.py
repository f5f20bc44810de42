"""A territory's emissions over time, against which a plan's sink is set."""

from collections.abc import Mapping, Sequence
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from .coefficients import LAST_YEAR

FIRST_YEAR, BASE_YEAR = 1990, 2024
# France's gross emissions, in MtCO2e. Those of 2030 and 2036 (the mean of 2034-2038) are the third national
# low-carbon strategy's, and that of 2050 the second's. All were read in secondary sources.
_NATIONAL_MTCO2E = {BASE_YEAR: 367, 2030: 276, 2036: 194, 2050: 80}
NATIONAL_YEARS = tuple(map(str, _NATIONAL_MTCO2E))
_YEARS = {str(year) for year in range(FIRST_YEAR, LAST_YEAR + 1)}


def _year(text: str) -> str:
    if text not in _YEARS:
        raise ValueError(f"Une année de {FIRST_YEAR} à {LAST_YEAR} est attendue.")
    return text


ByYear = Annotated[
    dict[Annotated[str, AfterValidator(_year)], Annotated[float, Field(gt=0, le=1e12)]],
    Field(max_length=100),
]


def in_years(
    given: Mapping[str, float], level: float | None, years: Sequence[int]
) -> list[float | None]:
    """Straight lines between the given years, and level beyond them. With none, the study's `level`."""
    if not given:
        return [level] * len(years)
    known = sorted(given)
    return list(np.interp(years, list(map(int, known)), [given[y] for y in known]).tolist())


def national_path(base_tco2e: float) -> dict[str, float]:
    """The emissions that fall as France's are to, from those of the base year."""
    base = _NATIONAL_MTCO2E[BASE_YEAR]
    return {str(year): base_tco2e * (own / base) for year, own in _NATIONAL_MTCO2E.items()}
