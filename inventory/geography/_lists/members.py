"""The member that each row of a pasted list stands for. What is not certain becomes a question."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from inventory.engine.validation import InvalidInput
from inventory.imports.headers import says
from inventory.territories import OVERSEAS_NOTICE
from refdata.catalog import Catalog
from refdata.communes.search import Entry, Kind
from refdata.editions import DEFAULT_BY_COMMUNE

from . import columns, rows
from .evidence import Clues, Evidence, Verdict
from .names import AREA, FORMER, TOWN, Cell, Gazetteer, grain_of, is_no_quantity

UNKNOWN = "Aucun territoire ne porte exactement ce nom ou ce code."
_NAMESAKES = "Plusieurs territoires portent ce nom."
_CONFLICT = "Le nom et le code ne désignent pas le même territoire."
_ELSEWHERE = "Aucun territoire de ce nom n’est là où la ligne le dit."
_GONE = {
    Kind.FORMER_COMMUNE: "Ce n’est plus une commune : celle dont elle fait partie compte en entier.",
    Kind.FORMER_EPCI: "Cet EPCI n’existe plus : son successeur compte en entier.",
}
_CUT = "Ce n’est peut-être qu’un morceau d’un nom inconnu."
_QUANTITY = "Ce nombre est-il un code Insee, ou bien un rang, une population ou un code postal ?"
_HEADING = "D’autres lignes en font partie : est-ce un titre, ou un membre en entier ?"
_TWO_COLUMNS = "Deux colonnes peuvent donner les membres : choisissez, ou ne collez que la bonne."
_SECOND_COLUMN = (
    "Il est dans une autre colonne que les membres. Si elle en liste aussi, collez-la à part."
)
_SUGGESTIONS, _MOST_SEARCHES = 6, 50


@dataclass
class Member:
    text: str
    cell: Cell
    codes: list[str]  # what it may stand for, the likeliest first
    doubt: str = ""  # empty if it stands for its first code and nothing else
    hinted: set[str] = field(default_factory=set)
    is_likely: bool = False  # for a doubt: the rest of the list points to its first code

    @property
    def is_likely_no_member(self) -> bool:
        return not self.codes or self.doubt in (UNKNOWN, _CUT, _QUANTITY, _SECOND_COLUMN)


def read(catalog: Catalog, text: str) -> list[Member]:
    if not catalog.directory:
        message = f"Une liste de communes demande l’édition {DEFAULT_BY_COMMUNE.code}, que ce serveur n’a pas chargée."
        raise InvalidInput.at("edition", message)
    known = Gazetteer(catalog.finder)
    if not (sheet := rows.read(text, known)).rows:
        return []
    members = list(_of_rows(sheet, known))
    _doubt_stray_numbers(members, known)
    _doubt_headings(members, known)
    for member in [member for member in members if not member.codes][:_MOST_SEARCHES]:
        _suggest(member, known)
    _rank_candidates(members, known)
    return members


def _of_rows(sheet: rows.Sheet, known: Gazetteer) -> Iterator[Member]:
    choice = columns.choose(every := columns.of(sheet), known)
    described: list[tuple[Cell, Clues]] = []
    for n in range(len(sheet.rows)):
        filled = {str(column.index): column.cells[n] for column in every if n in column.cells}
        # A title, or a line that was added by hand, has its one cell in any column.
        own = next(iter(filled)) if len(filled) == 1 else str(choice.members.index)
        cell = filled.pop(own, None) or known.cell("")
        if stated := [
            e for e in cell.entries if grain_of(e.territory) == choice.members.stated_grain
        ]:
            cell = cell._replace(entries=tuple(stated))
        described.append((cell, filled | {place: known.cell(text) for place, text in cell.asides}))
    evidence = Evidence(described, known)
    for n, (row, (cell, clues)) in enumerate(zip(sheet.rows, described, strict=True)):
        text = " ".join(cell.text for cell in row.cells if cell.text)[:200]
        if not cell.entries and says(r"^(total|totaux|ensemble)", text):
            continue
        member = _judged(text, cell, evidence.on(cell, clues), known)
        if choice.rival and (larger := choice.rival.cells.get(n)) and larger.entries:
            member.codes, member.doubt = _codes(larger.entries) + member.codes, _TWO_COLUMNS
        elif not member.doubt and row.may_be_cut:
            member.doubt = _CUT
        elif cell.is_number and member.codes and not _is_a_code(cell, choice):
            member.doubt = _QUANTITY
        yield member
        for other in (column.cells[n] for column in choice.second if n in column.cells):
            codes = _codes(other.entries)
            is_apart = not any(known.meet(one, own) for one in codes for own in member.codes)
            if is_apart and other.is_number == cell.is_number and other is not cell:
                yield Member(other.text, other, codes, _SECOND_COLUMN)


def _is_a_code(number: Cell, choice: columns.Choice) -> bool:
    is_postcode = says("postal|postaux|cp", choice.members.heading)
    return choice.is_sure or (is_no_quantity(number.text) and not is_postcode)


def _codes(entries: Iterable[Entry]) -> list[str]:
    return list(dict.fromkeys(entry.territory for entry in entries))


def _judged(text: str, cell: Cell, verdict: Verdict, known: Gazetteer) -> Member:
    """A member and any doubt on it. Today's bearers of a name win, unless only former ones bear it exactly."""
    current = [entry for entry in verdict.entries if entry.kind not in FORMER]
    exact = [entry for entry in verdict.entries if known.is_exact(entry, cell)]
    entries = current if current and (not exact or set(exact) & set(current)) else verdict.entries
    member = Member(text, cell, _codes(entries), hinted=verdict.hinted)
    if verdict.conflicting:
        coded = [c for c in verdict.conflicting if c.entries and AREA not in c.grains]
        member.codes = _codes([*entries, *(entry for clue in coded for entry in clue.entries)])
        member.doubt = _CONFLICT if coded else _ELSEWHERE
    elif len(member.codes) != 1:
        member.doubt = _NAMESAKES if member.codes else UNKNOWN
    elif all(entry.kind in FORMER and entry.code != entry.target for entry in entries):
        member.doubt, member.is_likely = _GONE[entries[0].kind], True
    elif not (cell.entries or verdict.is_by_code):
        member.doubt = _CONFLICT
    return member


def _doubt_stray_numbers(members: list[Member], known: Gazetteer) -> None:
    """Marks as doubtful the lone numbers that may be ranks or populations, though they look like codes."""
    are_numbers = [member.cell.is_number for member in members]
    words = [n for n, is_number in enumerate(are_numbers) if not is_number]
    named = {code for n in words for code in members[n].codes}
    marked = (m for m in members if not m.cell.is_number or is_no_quantity(m.cell.text))
    near = {d for m in marked if not m.doubt for d in known.departments(m.codes[0])}
    has_smaller = any(AREA not in member.cell.grains for member in members)
    # Names and numbers alternate in a table copied cell by cell, where a postcode may follow each name.
    alternate = len(words) > 1 and all(any(are_numbers[max(n - 1, 0) : n + 2]) for n in words)
    for member in (m for m in members if m.text.isdigit() and m.codes):
        if len(member.text) < 3:
            is_stray = has_smaller or len(member.text) == 1
        elif len(member.text) > 5 or member.codes[0] in named:
            is_stray = False
        else:
            is_far = near.isdisjoint(known.departments(member.codes[0]))
            is_stray = alternate or bool(words and is_far and not is_no_quantity(member.text))
        member.doubt = _QUANTITY if is_stray else member.doubt


def _doubt_headings(members: list[Member], known: Gazetteer) -> None:
    """Marks as doubtful a name, such as a département's, that may only head the smaller members listed in it."""
    sizes: dict[int, int] = {}  # for each commune, the size of the smallest member that has it
    for code in {member.codes[0] for member in members if not member.doubt}:
        if grain_of(code) != AREA:
            own = known.communes(code)
            sizes |= {commune: min(len(own), sizes.get(commune, len(own))) for commune in own}
    for member in (m for m in members if not (m.doubt or m.cell.is_number)):
        own = known.communes(member.codes[0])
        if any(sizes.get(commune, len(own)) < len(own) for commune in own):
            member.doubt = _HEADING


def _suggest(member: Member, known: Gazetteer) -> None:
    if known.finder.is_overseas(member.cell.name):
        member.doubt = OVERSEAS_NOTICE
    elif member.cell.name and not member.cell.is_number:
        member.codes = [m.code for m in known.finder.search(member.cell.name)][:_SUGGESTIONS]


def _rank_candidates(members: list[Member], known: Gazetteer) -> None:
    """Sorts each doubtful member's candidates by likeness to the certain members: grain, then département."""
    certain = [member.codes[0] for member in members if not member.doubt]
    grains = Counter(map(grain_of, certain))
    departments = Counter(d for code in certain for d in known.departments(code))

    def likeness(code: str, member: Member) -> tuple[int, int, int]:
        """Scores a candidate. A number that hints at it counts no more than neighbours that do."""
        nearby = max((departments[d] for d in known.departments(code)), default=0)
        hints = (code in member.hinted) + bool(nearby)
        return grains[grain_of(code)], hints, 0 if member.hinted else nearby

    for member in (m for m in members if m.doubt in (_NAMESAKES, UNKNOWN) and m.codes[1:]):
        scores = {code: likeness(code, member) for code in member.codes}
        # With nothing to go by, the smaller territory is the safer to offer first.
        member.codes.sort(key=lambda code: (scores[code], grain_of(code) == TOWN), reverse=True)
        best, second = (scores[code] for code in member.codes[:2])
        # "Loire" above communes of the Loire is their heading, and not Loiré, far away.
        is_a_heading = not best[1] and any(own[1] for own in scores.values())
        member.is_likely = member.doubt == _NAMESAKES and best > second and not is_a_heading
