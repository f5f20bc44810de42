"""`inventory.reports.exports.word.Document`, for the calls of both release 1.0 and release 2.0."""

from collections.abc import Mapping

from inventory.reports.chapter.blocks import Exhibit, Map
from inventory.reports.exports.word import WordFile
from inventory.reports.table import Chart

from .editions import MAP_SOURCE


class Document(WordFile):
    def __init__(self, title: str, numbers: Mapping[str, int] | None = None) -> None:
        """Without `numbers`, as in release 1.0, tables and charts are not numbered."""
        super().__init__(title, numbers or {})
        self._is_numbered = numbers is not None

    def heading(self, text: str, level: int = 2, new_page: bool = False) -> None:
        super().heading(text, level, new_page)

    def paragraph(self, text: str, style: str | None = None, *, bold: bool = False) -> None:
        super().paragraph(text, style)
        if text and bold:
            for run in self.word.paragraphs[-1].runs:
                run.bold = True

    def bullets(self, texts: list[str]) -> None:
        for text in texts:
            self.paragraph(text, "List Bullet")

    def map(self, picture: Map) -> None:
        super().map(picture)
        self.paragraph(MAP_SOURCE, "Note")

    def chart(self, chart: Chart) -> None:
        if self._is_numbered or chart.drawn_rows:  # release 1.0 left out a chart with no bar
            super().chart(chart)

    def _caption(self, exhibit: Exhibit, title: str) -> None:
        if self._is_numbered:
            super()._caption(exhibit, title)
        else:
            self.paragraph(title, "Caption")
