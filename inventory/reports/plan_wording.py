"""A plan's actions in words: each with its own name, quantity, unit and dates."""

from collections.abc import Sequence
from datetime import datetime

from django.utils import timezone
from django.utils.formats import date_format

from inventory.engine.french import listing
from inventory.engine.plans.levers import KINDS
from inventory.engine.result import Adoption, FollowedLever, LeverSeries

from ._stored import current_lever

_OWN_RATE = "taux fourni par l’auteur de l’étude"


def period(lever: LeverSeries) -> str:
    start, end = lever["start"], lever["end"]
    return f"en {end}" if start == end else f"de {start} à {end}"


def name(lever: LeverSeries | FollowedLever, longest: int = 200) -> str:
    """A lever's name, for a table's row or a chart's legend."""
    label = lever["label"] if len(lever["label"]) <= longest else f"{lever['label'][:longest]}…"
    return f"{label} ({_OWN_RATE})" if KINDS[lever["kind"]].HAS_OWN_RATE else label


def scope(lever: LeverSeries) -> str:
    """How much of a lever there is, and when."""
    return f"{current_lever(lever)['extent']}, {period(lever)}"


def action(lever: LeverSeries) -> str:
    """A lever as a sentence. Its name may be the user's, so it is quoted as it stands."""
    rate = f", à un {_OWN_RATE}" if KINDS[lever["kind"]].HAS_OWN_RATE else ""
    return f"« {lever['label']} » {scope(lever)}{rate}."


def own_rates(levers: Sequence[LeverSeries]) -> str:
    """The sentence that names the levers at the user's own rate, for a figure that adds levers up."""
    named = [f"« {lever['label']} »" for lever in levers if KINDS[lever["kind"]].HAS_OWN_RATE]
    return f"Ces chiffres comprennent {listing(named)}, à un {_OWN_RATE}." if named else ""


def frozen_on(adoption: Adoption) -> str:
    """The day when the plan was marked as adopted, which need not be that of the vote."""
    return date_format(timezone.localdate(datetime.fromisoformat(adoption["adopted_at"])), "j F Y")
