"""All the tables, charts and sentences of one result. Each is made when it is first read."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import TypeVar

from inventory.engine.result import Result
from inventory.geography.newest import Newest

from . import _basis, findings, plan_overview, plans, summary
from ._story import Story
from .answer import Answer
from .follow_up.report import FollowUpReport
from .ledger import Ledger
from .sections import SECTIONS
from .table import Chart, Table, TableWithCharts
from .vocabulary import FOR_AUTHORS, Vocabulary

T = TypeVar("T")


class _OnDemand(Mapping[str, T]):
    """A mapping whose values are made when first read. A key for which `make` gives None is absent."""

    def __init__(self, keys: Mapping[str, object], make: Callable[[str], T | None]) -> None:
        self._keys, self._make, self._made = keys, make, dict[str, T | None]()

    def __getitem__(self, key: str) -> T:
        if key in self._keys and key not in self._made:
            self._made[key] = self._make(key)
        if (made := self._made.get(key)) is None:
            raise KeyError(key)
        return made

    def __iter__(self) -> Iterator[str]:
        return (key for key in self._keys if key in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)


class Report:
    """Reads the result alone, so that a revision can be shown years later as it was saved."""

    def __init__(
        self, result: Result, words: Vocabulary = FOR_AUTHORS, newest: Newest | None = None
    ) -> None:
        """`newest`, the territory's figure on a newer edition, is all that comes from elsewhere."""
        self.ledger = ledger = Ledger(result, words, newest)
        self.result, self.answer = ledger.result, Answer(ledger)
        self.title = self.result["title"] or result["territory"]["name"]
        declared = {table.key: table for section in SECTIONS for table in section.tables}
        bars = {key: table.bars for key, table in declared.items() if table.bars}
        self.tables = tables = _OnDemand(declared, lambda key: declared[key].build(ledger))
        self.charts = _OnDemand(
            bars, lambda key: bars[key].of(tables[key]) if key in tables else None
        )

    def in_words(self, words: Vocabulary) -> "Report":
        return Report(self.result, words, self.ledger.newest)

    def telling_chart(self, key: str) -> Chart | None:
        """A table's chart, unless it has fewer than two bars: one alone shows nothing."""
        chart = self.charts.get(key)
        return chart if chart and chart.drawn_rows[1:] else None

    @cached_property
    def _story(self) -> Story:
        return Story(self.ledger)

    @cached_property
    def plans(self) -> list[plans.PlanReport]:
        step_percent = self.result["assumptions"]["sensitivity_percent"]
        outdated = plans.are_outdated(self.result)
        pairs = zip(plans.as_shown(self.result), self.result["plans"], strict=True)
        return [
            plans.PlanReport(
                plan, step_percent, n, outdated=outdated, told=self.result["warnings"], today=today
            )
            for n, (plan, today) in enumerate(pairs, start=1)
        ]

    @cached_property
    def follow_up(self) -> FollowUpReport | None:
        return FollowUpReport(self.result) if "adoption" in self.result else None

    @cached_property
    def _comparison_note(self) -> str:
        return _basis.comparison_note(self.result)

    @cached_property
    def plans_table(self) -> Table | None:
        compared = self.result["plans"]
        return plan_overview.at_milestones(compared, self._comparison_note) if compared else None

    @cached_property
    def plan_overview(self) -> list[TableWithCharts]:
        compared = self.result["plans"]
        return plan_overview.side_by_side(compared, self._comparison_note) if compared else []

    @property
    def headline(self) -> str:
        return self.answer.sentence

    @property
    def latest_campaign(self) -> str:
        return self.answer.other_campaigns

    @property
    def key_figures(self) -> list[summary.KeyFigure]:
        return summary.key_figures(self.result)

    @property
    def drivers(self) -> list[str]:
        return findings.drivers(self.ledger)

    @property
    def basis(self) -> str:
        return summary.choices_text(self.result)
