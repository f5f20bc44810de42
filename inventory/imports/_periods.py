"""Periods as publishers write them: beside single years, and with or without their last year."""

import re
from collections.abc import Sequence
from itertools import pairwise

from inventory.engine.french import counted
from inventory.engine.questions import Question

from .columns import DATES, Column
from .headers import says, years_in
from .numbers import as_code

# What a column holds if its dates only describe those of another: a phase, or an edition.
OTHER_DATES = "other_dates"
_FROM_TO = re.compile(r"(?i)\d{4}\s+(à|a|au|to)\s")


def coarser_dates(columns: Sequence[Column]) -> list[Column]:
    """The date columns to ignore, where a table has both a column of years and one of periods."""
    dated = [column for column in columns if column.holds == DATES]
    spans = [c for c in dated if c.mostly(lambda text: len(set(years_in(text))) == 2)]
    years = [column for column in dated if column not in spans]
    if not (spans and years):
        return []
    rows = {
        (year, span[0], span[-1])
        for texts in zip(years[0].cells, spans[0].cells, strict=True)
        if (span := sorted(years_in(texts[1])))
        for year in years_in(as_code(texts[0]))
    }
    # A year that is the same on every row, or always ends its period, dates the publication.
    is_an_end = any(all(row[0] == row[end] for row in rows) for end in (1, 2))
    is_finer = len({row[0] for row in rows}) > 1 and not is_an_end
    are_within = 2 * sum(first <= year <= last for year, first, last in rows) > len(rows)
    return spans if years[1:] or (is_finer and are_within) else years


def _ends_with_its_year(year: int, texts: Sequence[str]) -> bool | None:
    """Whether a date is the end of its year, rather than its start. None if no text says."""
    start = rf"(1 ?(er)? janv\w*|0?1 01|debut) {year}|{year} (non inclus|non compris|exclu)\w*"
    if any(says(start, text) for text in texts):
        return False
    if any(says(rf"(31 dec\w*|31 12|fin) {year}", text) for text in texts):
        return True
    return None


def length_of(spans: list[list[int]], texts: Sequence[str]) -> int:
    """How many years consecutive periods of land take cover. `texts` are where they were read.

    Cerema's run from one 1st of January to another, so that 2011-2021 is ten years. Other publishers
    count both ends. Neighbours show which it is; for a period alone it is a question, but for a decade.
    """
    years = sum(span[-1] - span[0] for span in spans)
    steps = {later[0] - former[-1] for former, later in pairwise(spans)}
    if steps == {1}:
        return years + len(spans)
    if len(spans) != 1 and 1 not in steps:
        return years
    first, last = spans[0][0], spans[0][-1]
    if not steps:
        start, end = (_ends_with_its_year(year, texts) for year in (first, last))
        if end is None and any(says(rf"{last} (inclus|compris)\w*", text) for text in texts):
            end = True
        if end is not None:
            return years + int(end) - int(bool(start))
        if years % 10 == 0 and not any(map(_FROM_TO.search, texts)):
            return years
    ways = {
        f"Oui : {counted(years + len(spans), 'an')}": {"years": years + len(spans)},
        f"Non : {counted(years, 'an')}": {"years": years},
    }
    raise Question("years", f"La période {first}-{last} comprend-elle toute l’année {last} ?", ways)
