"""Which years of a series of land take make its mean. A year with no figure is never a year of 0."""

from itertools import pairwise
from typing import NamedTuple

from inventory.engine.french import counted, listing
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput

from . import _periods, headers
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
    """The amounts to average: single years if there are some, since a longer period is then their total."""
    amounts = sorted(amounts, key=_dates)
    # A target, such as "2021-2030 (objectif)", has no place in a mean of what was observed.
    observed = [a for a in amounts if not headers.says(headers.NOT_THERE, a.labels[0])] or amounts
    is_yearly = any(len(_dates(amount)) == 1 for amount in observed)
    headings = [column.heading for column in tally.layout.having("area")]
    is_said = all(headers.says(headers.CUMULATIVE, heading) for heading in headings)
    if is_yearly and (tally.options.cumulative or is_said):
        return _growth(observed, tally)
    kept, years = (_of_years if is_yearly else _of_periods)(observed, tally)
    _check_gaps({amount.labels[0] for amount in kept}, tally)
    notes = []
    if others := [amount for amount in amounts if amount not in kept]:
        message = f"Hors de la moyenne : {listing([amount.labels[0] for amount in others])}."
        notes.append(left_out("years_ignored", message, sum(amount.area_ha for amount in others)))
    return Series(kept, years, notes)


def _growth(amounts: list[Amount], tally: Tally) -> Series:
    """The land take that running totals add between their first date and their last."""
    by_year = {dates[0]: amount for amount in amounts if len(dates := _dates(amount)) == 1}
    first, last = tally.options.first_year or min(by_year), tally.options.last_year or max(by_year)
    if first >= last or not {first, last} <= by_year.keys():
        message = f"Des chiffres cumulés demandent deux dates. Le fichier a : {listing(list(map(str, by_year)), 30)}."
        raise InvalidInput.at("first_year", message)
    added_ha = by_year[last].area_ha - by_year[first].area_ha
    if added_ha < 0:
        message = f"Le chiffre baisse de {first} à {last} : ce n’est pas un cumul."
        raise InvalidInput.at("cumulative", message)
    _check_gaps({*by_year[first].labels, *by_year[last].labels}, tally)
    message = (
        f"Les chiffres sont cumulés : seul l’écart de {first} à {last} est compté, et non le reste."
    )
    note = left_out("running_totals", message, sum(a.area_ha for a in amounts) - added_ha)
    added = Amount(labels=[f"{first}-{last}"], area_ha=added_ha, row=by_year[last].row)
    return Series([added], last - first, [note])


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
    if tally.options.years:
        return amounts, None
    texts = [*headings, *tally.layout.table.titles, *(amount.labels[0] for amount in amounts)]
    years = _periods.length_of([span for span in spans if span], texts)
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
