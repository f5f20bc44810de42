"""aldo-web from a script or a notebook.

    import aldo_web.library as aldo

    rennes = aldo.diagnose("Rennes Métropole", {"land_take_ha_per_year": 120})
    rennes.stocks
    aldo.table("commune", within="reg-28")

The first call sets up ALDO_HOME and loads the national data, as a command does. Stocks are in tC, and
flows in tCO2e a year; a positive flow is sequestration. Bad input raises `InvalidInput`.
"""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from inventory.engine.plans.coefficients import MILESTONES
from inventory.engine.result import Result
from inventory.engine.validation import InvalidInput

from ._library.setting_up import ready

if TYPE_CHECKING:
    from ._library.answers import Asked

__all__ = ["Diagnostic", "InvalidInput", "diagnose", "table"]

_LATEST = "latest"
_OF_FOLLOW_UP = "land_take_not_comparable"  # a warning that bears only on a saved study


@dataclass(frozen=True, eq=False, repr=False)
class Diagnostic:
    """One territory under some settings. `diagnose` makes it."""

    result: Result
    """The API's answer, with its `totals`, its `warnings` and the `lines` that explain each figure."""
    _asked: "Asked" = field(kw_only=True)

    @property
    def stocks(self) -> pd.DataFrame:
        """The area and the stock, by pool, of each class; then hedgerows, agroforestry and wood products."""
        by_class = pd.DataFrame.from_dict(self.result["stocks"], orient="index", dtype=float)
        return by_class.rename_axis("class")

    @property
    def flows(self) -> pd.DataFrame:
        """The yearly flow of each class, then of wood products."""
        return _column(self.result, "sequestration_tco2e_per_year", "class")

    @property
    def deposit(self) -> pd.DataFrame:
        """The four rows of the table that a PCAET files."""
        return _column(self.result, "deposit_tco2e_per_year", "row")

    @ready
    def scenarios(self, first_year: int | None = None) -> pd.DataFrame:
        """What each scenario adds in 2030, 2036 and 2050, its cost, and its `plan`, which `trajectory` takes.

        They start in `first_year`, by default this one. The costs leave out the levers named in `unpriced`,
        whose tonnes count all the same.
        """
        from ._library import answers

        rows = {}
        for key, (plan, found) in answers.scenarios(self._asked, first_year).items():
            gains = {each["year"]: each["levers_tco2e"] for each in found["years"]}
            rows[key] = {f"levers_tco2e_{year}": gains.get(year) for year in MILESTONES}
            rows[key] |= {f"cost_eur_{n}": found["cost_eur"][n] for n in ("six_years", "whole")}
            unpriced = [found["levers"][n]["label"] for n in found["cost_eur"]["unpriced"]]
            rows[key] |= {"unpriced": unpriced, "plan": plan}
        return _numbers(pd.DataFrame.from_dict(rows, orient="index")).rename_axis("scenario")

    def trajectory(self, plan: Mapping[str, Any]) -> pd.DataFrame:
        """A plan's years, to 2050. `plan` is as in the API; `attrs` has its `levers`, `cost_eur` and `warnings`.

        What the plan is warned of, such as using more land than there is, comes as a Python warning.
        """
        found = self._projected(plan)
        for each in found["warnings"]:
            if each not in self.result["warnings"] and each["code"] != _OF_FOLLOW_UP:
                warnings.warn(each["message"], stacklevel=2)
        frame = _numbers(pd.DataFrame(found["years"]).set_index("year"))
        frame.attrs.update({key: found[key] for key in ("levers", "cost_eur", "warnings")})
        return frame

    @ready
    def _projected(self, plan: Mapping[str, Any]) -> dict[str, Any]:
        from ._library import answers

        return answers.trajectory(self._asked, plan)

    @ready
    def export(self, path: str | PathLike[str]) -> Path:
        """Writes the file that the name's end asks for: .docx, .pptx, .xlsx, .csv, .excel.csv, .indicators.csv."""
        from ._library import answers

        out = Path(path).expanduser()
        out.write_bytes(answers.exported(self.result, out.name))
        return out

    @ready
    def __repr__(self) -> str:
        from inventory.reports import _notebook

        return _notebook.text(self.result)

    @ready
    def _repr_html_(self) -> str:
        from inventory.reports import _notebook

        return _notebook.html(self.result)


@ready
def diagnose(
    territory: str | int | Iterable[str | int],
    settings: Mapping[str, Any] | None = None,
    edition: str | None = _LATEST,
    name: str | None = None,
) -> Diagnostic:
    """The diagnostic of a territory, given by its name or its code. A list makes a grouping, called `name`.

    A name must be one territory's, whole: "Rennes" is the commune, and "Rennes Métropole" the EPCI. Any
    other raises `InvalidInput`, whose `candidates` has the code and the name of those that it may mean.
    """
    from ._library import answers

    asked, result = answers.diagnosed(territory, settings, edition or _LATEST, name)
    return Diagnostic(result, _asked=asked)


@ready
def table(
    level: Literal["epci", "commune"],
    within: str | int | None = None,
    edition: str | None = _LATEST,
    settings: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """One row for each EPCI and EPT, or each commune, in France or `within` a place, with every class.

    `settings` may hold only choices that apply to every territory alike. An unknown figure is NaN.
    """
    from ._library import answers

    return pd.DataFrame(answers.columns(level, within, edition or _LATEST, settings))


def _column(result: Mapping[str, Any], key: str, index: str) -> pd.DataFrame:
    return pd.Series(result[key], name=key, dtype=float).rename_axis(index).to_frame()


def _numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """Makes numbers of the columns that hold nothing but None."""
    return frame.astype({name: float for name in frame if frame[name].isna().all()})
