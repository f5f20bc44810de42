"""What the rest of its row says of a member: which of its namesakes it is, or that it is none of them."""

from collections import Counter
from typing import NamedTuple

from inventory.imports.headers import says
from refdata.communes.search import Entry

from .names import AREA, Cell, Gazetteer, is_no_quantity

Clues = dict[str, Cell]  # by column, or by place within the member's cell
_MOST_ROWS_AGREE = 0.6
_OVERSEAS = r"^(97[1-6]|(la )?(guadeloupe|martinique|guyane|reunion|mayotte))$"


class Verdict(NamedTuple):
    entries: list[Entry]  # the entries that the sure clues leave
    hinted: set[str]  # the territories that the other clues would favour
    conflicting: list[Cell]
    is_by_code: bool = False  # the name is unknown, but its code is beyond doubt


def _is_pair(member: Cell, clue: Cell) -> bool:
    """Whether one may be the other's code. "53" beside "Mayenne" may only say where the town is."""
    return len(clue.text) > 3 and clue.is_number != member.is_number


def _is_overseas(clue: Cell) -> bool:
    return says(_OVERSEAS, clue.text)


class Evidence:
    """Which columns of clues to believe. Numbers must agree with most rows, as ranks and populations do not."""

    def __init__(self, rows: list[tuple[Cell, Clues]], known: Gazetteer) -> None:
        self._known = known
        self._filled, agreeing, same, areas = (Counter[str]() for _ in range(4))
        for member, clues in rows:
            for key, clue in clues.items() if member.entries else ():
                self._filled[key] += 1
                areas[key] += (AREA in clue.grains and not clue.is_number) or _is_overseas(clue)
                agreeing[key] += any(self._agrees(entry, clue) for entry in member.entries)
                same[key] += any(self._is_same(entry, member, clue) for entry in member.entries)
        filled = self._filled.items()
        self._telling_where = {k for k, n in filled if agreeing[k] >= max(2, _MOST_ROWS_AGREE * n)}
        # A mayor may be called Vienne.
        self._of_areas = {key for key, n in filled if 2 * areas[key] > n or not key.isdigit()}
        self._naming_again = {key for key, n in filled if 2 * same[key] >= n}

    def _agrees(self, entry: Entry, clue: Cell) -> bool:
        if any(self._known.meet(entry.territory, other.territory) for other in clue.entries):
            return True
        # A postcode starts with its département. Corsica's two share 20.
        is_postcode = clue.text.isdigit() and len(clue.text) in (4, 5)
        start = clue.text.zfill(5)[:2] if is_postcode else ""
        wanted = {"2A", "2B"} if start == "20" else {start}
        return is_postcode and not wanted.isdisjoint(self._known.departments(entry.territory))

    @staticmethod
    def _is_same(entry: Entry, member: Cell, clue: Cell) -> bool:
        territories = {other.territory for other in clue.entries}
        return _is_pair(member, clue) and entry.territory in territories

    def _is_sure(self, key: str, clue: Cell) -> bool:
        if not clue.is_number:
            is_an_area = AREA in clue.grains and key in self._of_areas
            return is_an_area or key in self._telling_where
        is_department = key == "brackets" and len(clue.text) in (2, 3)  # (1) calls a footnote
        stands_alone = self._filled[key] <= 1 and is_no_quantity(clue.text)
        return is_department or stands_alone or key in self._telling_where

    def on(self, member: Cell, clues: Clues) -> Verdict:
        if not member.entries:
            return self._on_unknown(member, clues)
        entries, hinted, conflicting = list(member.entries), set(), []
        same = [e for e in entries if any(self._is_same(e, member, c) for c in clues.values())]
        entries = same or entries
        for key, clue in clues.items():
            agreeing = [entry for entry in entries if self._agrees(entry, clue)]
            is_its_code = key in self._naming_again and _is_pair(member, clue)
            names_another = is_its_code and clue.entries and not same
            if agreeing and not names_another:
                entries = agreeing if self._is_sure(key, clue) else entries
                hinted |= {entry.territory for entry in agreeing}
            elif names_another or (not same and self._can_contradict(key, clue)):
                conflicting.append(clue)
        return Verdict(entries, hinted, conflicting)

    def _can_contradict(self, key: str, clue: Cell) -> bool:
        """Whether a clue can refute a member. A commune may have changed its EPCI, but hardly its département."""
        is_of_an_epci = clue.entries and AREA not in clue.grains and not clue.text.isdigit()
        # An Insee code or a postcode has five characters, and a SIREN nine.
        is_unknown = not clue.entries and (len(clue.text) > 5 or not clue.is_number)
        is_stale = is_of_an_epci or (len(clue.text) == 9 and self._filled[key] > 1)
        if _is_overseas(clue) and key in self._of_areas:
            return True
        return self._is_sure(key, clue) and not (is_stale or is_unknown)

    def _on_unknown(self, member: Cell, clues: Clues) -> Verdict:
        coded = {
            key: clue for key, clue in clues.items() if clue.entries and _is_pair(member, clue)
        }
        for key in coded.keys() & self._naming_again:
            return Verdict(list(coded[key].entries), set(), [], is_by_code=not member.is_number)
        return Verdict([], set(), [c for c in coded.values() if is_no_quantity(c.text)])
