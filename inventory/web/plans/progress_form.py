"""A study's progress as the text in its table: a line for each action, a column for each year."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from inventory.engine.plans import progress
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.plans.levers import Plan
from inventory.engine.plans.progress import ProgressEntry
from inventory.engine.validation import InvalidInput
from inventory.imports import numbers
from inventory.reports.follow_up.standing import ActionLine
from inventory.web import _typed

Typed = dict[tuple[int, int], str]  # by lever and year, without the empty cells
_NAME = re.compile(r"progress\.(\d{1,2})\.(\d{4})", re.ASCII)
_FIRST_YEAR = 2000
_YEARS_TO_REVIEW = 3


class _Cell(NamedTuple):
    name: str
    year: int
    text: str
    planned: str
    error: str
    is_lacking: bool


def field_name(lever: int, year: int) -> str:
    return f"progress.{lever}.{year}"


def from_entries(entries: list[ProgressEntry]) -> Typed:
    return {(entry.lever, entry.year): numbers.exact(entry.value) for entry in entries}


def from_form(form: Mapping[str, object]) -> Typed:
    cells = ((_NAME.fullmatch(name), _typed.text(form[name])) for name in form)
    return {(int(match[1]), int(match[2])): text for match, text in cells if match and text}


def check(typed: Typed, plan: Plan) -> tuple[list[ProgressEntry], dict[tuple[int, int], str]]:
    """The entries that are sound, and what is wrong with each of the others."""
    entries, errors = [], {}
    for (lever, year), text in sorted(typed.items()):
        unit = progress.unit(plan.levers[lever]) if lever < len(plan.levers) else ""
        try:
            value = _typed.number(text, unit)
            entry = ProgressEntry.parse({"lever": lever, "year": year, "value": value})
        except numbers.NumberError as error:
            errors[lever, year] = str(error)
        except InvalidInput as error:
            errors[lever, year] = error.problems[0].message
        else:
            if fault := progress.fault(entry, plan):
                errors[lever, year] = fault.message
            else:
                entries.append(entry)
    return entries, errors


def whereabouts(plan: Plan, lever: int, year: int) -> str:
    name = progress.title(plan, lever) if lever < len(plan.levers) else f"Levier {lever}"
    return f"{name}, {year}"


def years_shown(lines: list[ActionLine], typed: Typed, asked: list[int], today: int) -> range:
    """The table's years: from the first action to this year, three at least, and any typed or asked for."""
    start = min(line.start for line in lines)
    years = [start, max(today, start + _YEARS_TO_REVIEW - 1), *asked, *(year for _, year in typed)]
    return range(max(min(years), _FIRST_YEAR), min(max(years), LAST_YEAR) + 1)


def neighbours(years: range) -> list[int]:
    """The years that can be added to the table."""
    return [year for year in (years[0] - 1, years[-1] + 1) if _FIRST_YEAR <= year <= LAST_YEAR]


def rows(
    lines: list[ActionLine], years: range, typed: Typed, errors: Mapping[tuple[int, int], str]
) -> Iterator[tuple[ActionLine, list[_Cell]]]:
    last_entered = max((year for line in lines for year in line.done), default=0)
    for line in lines:
        lacking = line.lacking(last_entered)
        cells = [
            _Cell(
                field_name(line.position, year),
                year,
                typed.get((line.position, year), ""),
                line.expected_in(year),
                errors.get((line.position, year), ""),
                year in lacking,
            )
            for year in years
        ]
        yield line, cells
