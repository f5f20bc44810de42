"""The bodies of the studies' routes."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from inventory.diagnostics import Code
from inventory.engine.plans.levers import Plan
from inventory.engine.plans.progress import ProgressEntry
from inventory.engine.result import Alert, Result, Totals
from inventory.engine.settings import Settings
from inventory.engine.validation import Model, Name
from inventory.plumbing import keys
from inventory.studies import selectors
from inventory.studies.content import Content
from inventory.studies.models import Revision, Study
from inventory.territories import MOST_CODES
from refdata import editions

from .schemas import Complete, Page

RevisionNumber = Annotated[int, Field(ge=1, le=1_000_000)]


class BasedOn(Model):
    revision: RevisionNumber


class StudyReference(Model):
    id: Name
    key: Name
    revision: RevisionNumber | None = None

    def unlocked(self) -> Revision:
        study, _ = keys.unlock(Study, self.id, keys.digest(self.key))
        return selectors.revision(study, self.revision)


class MemberStudy(BasedOn):
    study: StudyReference


class Reuse(Model):
    territories: list[Code] = Field(min_length=1, max_length=MOST_CODES)
    name: Name | None = None
    title: Name | None = None
    edition: Name = editions.LATEST


class Update(Content):
    """A key that is left out keeps its value; one that is given is replaced whole."""

    revision: RevisionNumber


class RevisionSummary(BaseModel):
    revision: int
    title: str
    revision_name: str | None = None
    saved_at: str
    edition: str
    engine_version: str | None
    status: Literal["pending", "running", "done", "failed"]
    error: str | None
    totals: Totals | None


class RevisionPage(Page):
    results: list[RevisionSummary]


class RevisionDetail(RevisionSummary, Complete):
    id: str
    territories: list[str]
    settings: Settings
    notes: dict[str, str]
    periods: dict[str, str] = Field(default_factory=dict)
    plans: list[Plan]
    progress: list[ProgressEntry] = Field(default_factory=list)
    notices: list[Alert] = Field(default_factory=list)
    result: Result | None


class StudyDetail(RevisionDetail):
    role: Literal["owner", "reader"]


class CreatedStudy(StudyDetail):
    edit_key: str
    share_key: str
    edit_url: str
    share_url: str


class Difference(BaseModel):
    input: str
    label: str
    before: Any
    after: Any


class RevisionComparison(BaseModel):
    before: RevisionSummary
    after: RevisionSummary
    differences: list[Difference]
