"""The user's figures in words: each in its own unit, with the source and the period that they gave."""

from collections.abc import Iterable

from inventory.engine.french import short
from inventory.engine.result import Result

LAND_TAKE, HEDGEROWS, EMISSIONS = (
    "land_take_ha_per_year",
    "hedgerows_km",
    "emissions_tco2e_per_year",
)
# What an officer has at hand, and how a sentence names it.
AT_HAND = {LAND_TAKE: "artificialisation", HEDGEROWS: "haies", EMISSIONS: "émissions"}
_UNITS = {LAND_TAKE: "ha par an", HEDGEROWS: "km", EMISSIONS: "tCO₂e par an"}
# What the form writes beside our estimate of land take, when the user takes it.
ESTIMATE_SOURCE = "Estimation d’aldo-web, d’après les chiffres régionaux du Cerema"
ESTIMATE_PERIOD = "2014-2023"
_MOST_CREDITS = 3  # within one sentence


def source(result: Result, path: str) -> str:
    """That of an entry or, failing that, of its whole table. It may be empty."""
    notes = result.get("notes", {})
    return notes.get(path) or notes.get(path.partition(".")[0], "")


def period(result: Result, path: str) -> str:
    periods = result.get("periods", {})
    return periods.get(path) or periods.get(path.partition(".")[0], "")


def takes_our_estimate(result: Result) -> bool:
    """Whether the entered land take is our own estimate, which must not pass for a local measure."""
    if (entered_ha := result["settings"].get(LAND_TAKE)) is None:
        return False
    if cited := source(result, LAND_TAKE):
        return cited == ESTIMATE_SOURCE
    estimate_ha = result.get("land_take_estimate_ha_per_year")
    return estimate_ha is not None and abs(entered_ha - estimate_ha) < 1e-6


def quantity(result: Result, setting: str) -> str:
    """One of the figures at hand, as typed."""
    return f"{short(result['settings'][setting], 4)}\u00a0{_UNITS[setting]}"


def credit(result: Result, path: str) -> str:
    """What stands in brackets after an entry."""
    cited, years = source(result, path), period(result, path)
    if path == LAND_TAKE and not cited and takes_our_estimate(result):
        cited, years = ESTIMATE_SOURCE, years or ESTIMATE_PERIOD
    origin = f"source : {cited}" if cited else "donnée locale, sans source indiquée"
    return f"{origin} ; période : {years}" if years else origin


def credits(result: Result, paths: Iterable[str]) -> str:
    """The same for several entries, each source once."""
    first, *others = dict.fromkeys(credit(result, path) for path in paths)
    if len(others) >= _MOST_CREDITS:
        return f"{first} — et {len(others)} autres sources"
    return " — ".join([first, *others])


def stated(result: Result, setting: str) -> str:
    """Such as "1 250 km (source : inventaire bocager ; période : 2023)"."""
    return f"{quantity(result, setting)} ({credit(result, setting)})"
