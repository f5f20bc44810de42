"""Which years of a series of land take make its mean. A year with no figure is never a year of 0."""

from itertools import pairwise
from typing import NamedTuple

from inventory.engine.french import counted, listing
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput

from . import headers
from .account import left_out
from .amounts import Amount, Note
from .tally import Tally

_USUAL_YEARS = 10


class Series(NamedTuple):
    amounts: list[Amount]
    years: int | None  # None if the file does not say how long they took
    notes: list[Note]


def _dates(amount: Amount) -> list[int]:
    return sorted(set(headers.years_in(amount.labels[0])))


def chosen(amounts: list[Amount], tally: Tally) -> Series:
    """Single years if there are some: a longer period beside them is their total."""
    amounts = sorted(amounts, key=_dates)
    is_yearly = any(len(_dates(amount)) == 1 for amount in amounts)
    kept, years = _of_years(amounts, tally) if is_yearly else _of_periods(amounts, tally)
    _check_gaps({amount.labels[0] for amount in kept}, tally)
    notes = []
    if others := [amount for amount in amounts if amount not in kept]:
        message = f"Hors de la moyenne : {listing([amount.labels[0] for amount in others])}."
        notes.append(left_out("years_ignored", message, sum(amount.area_ha for amount in others)))
    return Series(kept, years, notes)


def _of_years(amounts: list[Amount], tally: Tally) -> tuple[list[Amount], int]:
    options, dated = tally.options, [(dates[0], a) for a in amounts if len(dates := _dates(a)) == 1]
    known = sorted({year for year, _ in dated})
    last = options.last_year or known[-1]
    first = options.first_year or min(
        [year for year in known if year > last - _USUAL_YEARS] or [last]
    )
    if first > last or first not in known or last not in known:
        message = f"De {first} à {last}, il manque des années. Le fichier a : {', '.join(map(str, known))}."
        raise InvalidInput.at("first_year", message)
    span = range(first, last + 1)
    if (absent := [str(year) for year in span if year not in known]) and not options.years:
        ways = {
            "Elles sont inconnues : faire la moyenne des autres": {
                "years": len(span) - len(absent)
            },
            "Rien n’a été consommé ces années-là": {"years": len(span)},
        }
        raise Question(
            "years", f"De {first} à {last}, il manque des années : {listing(absent)}.", ways
        )
    kept = [amount for year, amount in dated if year in span]
    return kept, int(options.years or 0) if absent else len(span)


def _of_periods(amounts: list[Amount], tally: Tally) -> tuple[list[Amount], int | None]:
    """A period runs from one 1st of January to another, as Cerema's do."""
    spans = list(map(_dates, amounts))
    if any(former[-1:] > later[:1] for former, later in pairwise(spans)):
        names = [amount.labels[0] for amount in amounts]
        message = (
            f"Les périodes du fichier se recouvrent ({listing(names)}) : laquelle voulez-vous ?"
        )
        raise Question.among("period", message, names)
    headings = [column.heading for column in tally.layout.having("area")]
    if any(
        headers.says(headers.YEARLY, text) for text in (*headings, *tally.layout.table.titles[:1])
    ):
        if len(amounts) > 1:  # yearly means of unequal periods do not add up
            names = [amount.labels[0] for amount in amounts]
            raise Question.among(
                "period", "Le fichier donne plusieurs moyennes : laquelle voulez-vous ?", names
            )
        return amounts, 1
    years = sum(span[-1] - span[0] for span in spans if span)
    return amounts, years or headers.period_years(headings)


def _check_gaps(kept: set[str], tally: Tally) -> None:
    columns = tally.layout.columns
    cells = [
        cell
        for (names, index), cells in (*tally.empty.items(), *tally.withheld.items())
        if kept.intersection((*names, *columns[index].labels))
        for cell in cells
    ]
    if cells and not tally.options.accept_total:
        others = f", comme {counted(len(cells) - 1, 'autre')}" if cells[1:] else ""
        message = f"La cellule {cells[0]} est vide ou secrète{others} : sa consommation d’espace manquerait."
        raise Question(
            "accept_total", message, {"Compter ces cellules pour 0": {"accept_total": True}}
        )
