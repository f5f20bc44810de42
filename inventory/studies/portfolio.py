"""What a list of studies says of each, read in one query."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from django.db.models import F

from inventory.diagnostics import Scope
from inventory.engine.french import counted
from inventory.geography import perimeters
from inventory.jobs.models import Status
from inventory.territories import Territory

from .models import Revision


@dataclass(frozen=True)
class Item:
    saved: Revision  # the study's latest, without its result
    territory: Territory

    @property
    def campaign(self) -> str:
        usual = self.territory.catalog.references.default_choices["forest_campaign"]
        return str(self.saved.content.get("settings", {}).get("forest_campaign", usual))

    @cached_property
    def has_newer_edition(self) -> bool:
        return perimeters.on_newer_edition(self.territory) is not None

    @property
    def is_on_older_data(self) -> bool:
        latest_campaign = self.territory.catalog.references.rules.latest_campaign
        return self.campaign != latest_campaign or self.has_newer_edition

    @property
    def is_outdated(self) -> bool:
        return self.is_on_older_data or self.saved.is_from_earlier_engine

    @property
    def state(self) -> str:
        content = self.saved.content
        plans = content.get("plans", ())
        if self.saved.status != Status.DONE:
            return str(self.saved.get_status_display())
        if content.get("inherited") or content.get("entered_for"):
            return "Saisies à vérifier"
        if any(plan.get("quantities_to_confirm") for plan in plans):
            return "Quantités à confirmer"
        if any(plan.get("adopted") for plan in plans):
            years = [entry["year"] for entry in content.get("progress", ())]
            return f"Plan suivi jusqu’en {max(years)}" if years else "Plan adopté"
        return f"{counted(len(plans), 'plan')} à l’étude" if plans else "Diagnostic"


def items(study_ids: Iterable[str]) -> list[Item]:
    """The last saved first."""
    latest = Revision.objects.filter(study_id__in=list(study_ids), number=F("study__revision"))
    return [
        Item(saved, _territory(saved))
        for saved in latest.defer("result_json", "reference").order_by("-created_at")
    ]


def _territory(saved: Revision) -> Territory:
    return Scope.parse(
        {k: v for k, v in saved.content.items() if k in Scope.model_fields}
    ).territory()
