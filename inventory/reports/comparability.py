"""Whether results can be set against one another, and whether one of them then leads."""

from collections.abc import Sequence

from inventory.engine.french import listing, uncapitalised
from inventory.engine.indicators import INDICATORS
from inventory.engine.result import Alert, Result, alert, by_name
from inventory.engine.settings import AMOUNTS, METHOD_CHOICES

from . import _beyond, certainty, summary
from ._stored import current

# What each indicator of the yearly flow divides it by.
_DIVISORS = {
    "sequestration_tco2e_per_year": "",
    "sequestration_tco2e_per_ha_per_year": "area_ha",
    "sequestration_tco2e_per_inhabitant_per_year": "population",
}
_ESTIMATED_STOCK_ERROR = 0.1  # nine communes in ten are within it
_DOUBTS = {"land_cover_missing", "land_cover_mismatch"}


def warnings(results: Sequence[Result]) -> list[Alert]:
    """Warns if results do not all have the same edition, campaign, method, references and engine."""
    local = dict.fromkeys(("soil_zone", "greco"))
    chosen = [
        dict(
            summary.named_choices(
                result["edition"],
                result["assumptions"] | local,  # type: ignore[arg-type]
                {},
                shows_sealed_share=any(map(summary.uses_sealed_share, results)),
            )
        )
        for result in results
    ]
    differing = [
        f"{uncapitalised(label)} ({' ; '.join(values)})"
        for label in chosen[0]
        if len(values := dict.fromkeys(own[label] for own in chosen)) > 1
    ]
    if any(_own_references(result) != _own_references(results[0]) for result in results):
        differing.append("références de carbone (propres à une étude)")
    if len({frozenset(_beyond.flows(result)) for result in results}) > 1:
        differing.append("ce qui est compté au-delà de la méthode ALDO")
    if len(engines := dict.fromkeys(result["engine_version"] for result in results)) > 1:
        differing.append(f"version du calcul ({' ; '.join(engines)})")
    if not differing:
        return []
    finding = (
        "Ces résultats ne se comparent pas directement, et aucun n’est dit en tête. Ce qui diffère : "
        f"{listing(differing)}."
    )
    return [
        alert(
            "not_comparable",
            finding,
            "Mettez d’abord les études sur les mêmes données et hypothèses.",
        )
    ]


def _own_references(result: Result) -> dict[str, object]:
    """The stocks and rates that the user entered, or the zone or the GRECO whose own they chose."""
    others = (*AMOUNTS, *METHOD_CHOICES, "members", "sensitivity_percent")
    given = result["settings"].items()
    return {name: value for name, value in given if name not in others and value not in ({}, [])}


def finding(results: Sequence[Result], names: Sequence[str], indicator: str) -> str:
    """The title of an indicator's chart. It names a leader only where the figures bear that out."""
    label, _, decimals = INDICATORS[indicator]
    values = [by_name(result["totals"], indicator) for result in results]
    if len(results) < 2 or None in values or warnings(results):
        return label
    first, *others = sorted(range(len(results)), key=lambda n: -values[n])
    if _is_doubtful(results[first], indicator) or not any(round(v, decimals) for v in values):
        return label
    margins = [_margin(result, indicator) for result in results]
    if any(round(values[first], decimals) == round(values[n], decimals) for n in others):
        return f"{label} : égalité en tête"
    if any(values[first] - values[n] <= margins[first] + margins[n] for n in others):
        return f"{label} : trop proches pour être départagés"
    return f"{label} : {names[first]} en tête"


def _is_doubtful(result: Result, indicator: str) -> bool:
    """Land cover makes the stock, and not the flow."""
    return indicator not in _DIVISORS and any(w["code"] in _DOUBTS for w in result["warnings"])


def _margin(result: Result, indicator: str) -> float:
    """How far the indicator may be from its value. For a stock, only the error of estimated areas is known."""
    totals = current(result)["totals"]
    if indicator not in _DIVISORS:
        return float(
            _ESTIMATED_STOCK_ERROR * totals["estimated_share"] * by_name(totals, indicator)
        )
    divisor = by_name(result["totals"], key) if (key := _DIVISORS[indicator]) else 1
    return float(certainty.judge(result).margin / divisor)
