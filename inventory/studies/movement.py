"""Why a diagnostic has moved since a plan was adopted: its inputs are changed one kind at a time."""

from typing import Any

from inventory.diagnostics import DiagnosticRequest, balance_of
from inventory.engine.settings import CHOICES
from inventory.engine.validation import InvalidInput
from refdata.catalog import catalog

_CHOICES = [name for name in CHOICES if name != "forest_campaign"]


def by_cause(
    then: DiagnosticRequest, now: DiagnosticRequest, move: float
) -> dict[str, float] | None:
    """The parts of `move`, in tCO2e a year. None if the former entries do not fit today's data.

    What no change of input explains comes from a correction of the engine.
    """
    inputs, last = _in_force(then), _in_force(now)
    former, settings = inputs["settings"], last["settings"]
    place = {key: last[key] for key in ("territories", "described_territory")}
    newer = former | {"forest_campaign": settings["forest_campaign"]}
    chosen = {k: v for k, v in newer.items() if k not in _CHOICES}
    changes = {
        "territory": place,
        "national_data": place | {"edition": last["edition"], "settings": newer},
        "choices": {"settings": chosen | {k: settings[k] for k in _CHOICES if k in settings}},
        "own_data": last,
    }
    parts = dict.fromkeys(changes, 0.0)
    flow = None if inputs == last else _flow(inputs)
    for cause, change in changes.items() if flow is not None else ():
        if inputs | change == inputs:
            continue
        if (following := _flow(inputs | change)) is not None and flow is not None:
            parts[cause], flow, inputs = following - flow, following, inputs | change
        elif cause != "territory":  # a code of the new perimeter comes with the new data
            return None
    return parts | {"engine": move - sum(parts.values())}


def _in_force(request: DiagnosticRequest) -> dict[str, Any]:
    """A request's inputs with the edition's defaults written out, since those of the next may differ."""
    usual = catalog(request.edition).references.default_choices
    described = request.described_territory
    return {
        "territories": sorted(request.territories),
        "described_territory": described and described.as_json(),
        "edition": request.edition,
        "settings": request.settings.with_defaults(usual).as_json(),
    }


def _flow(inputs: dict[str, Any]) -> float | None:
    try:
        request = DiagnosticRequest.parse(inputs)
        return float(balance_of(request.territory(), request.settings).flow_tco2e_per_year.sum())
    except InvalidInput:
        return None
