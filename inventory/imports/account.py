"""What is left out of a file, each thing with its reason and its hectares."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from inventory.engine.french import short

from .amounts import Note
from .wording import lines_text

# Why rows may be left out. Their lines are listed in place of the braces.
_REASONS = {
    "total_rows": "Total non compté, pour ne pas l’ajouter à ses parties : {}.",
    "part_rows": "Déjà compris dans une autre ligne, et donc non compté : {}.",
    "repeated_header": "L’en-tête revient, et n’est pas compté : {}.",
    "rows_without_value": "Sans surface, et donc non lu : {}.",
    "rows_without_year": "Sans année, et donc hors de la moyenne : {}.",
    "other_measures": "Autre chose que des surfaces, et donc non lu : {}.",
    "beyond_header": "Des nombres dépassent de l’en-tête, à sa droite, et ne sont pas lus : {}.",
    "rows_not_chosen": "D’une autre date ou d’une autre valeur que celle choisie, et donc non lu : {}.",
    "polygons_without_code": "Sans code, ou marqué sans donnée, et donc non compté.",
}
_LINES_TOLD = 7


def left_out(code: str, message: str, area_ha: float | None) -> Note:
    """A note on what was not counted: the sentence `message`, then the area if it is known and not 0."""
    if not area_ha:
        return Note(code=code, message=message)
    amount = short(area_ha) if area_ha >= 0.005 else "moins de 0,01"
    return Note(code=code, message=f"{message} Cela fait {amount} ha.", left_out_ha=area_ha)


class Account:
    """The rows that are left out, by reason."""

    def __init__(self) -> None:
        self.lines: dict[str, list[str]] = defaultdict(list)  # the first few
        self.rows: Counter[str] = Counter()
        self.area_ha: dict[str, float] = defaultdict(float)

    def leave(self, reason: str, line: str, area_ha: float = 0) -> None:
        self.rows[reason] += 1
        self.area_ha[reason] += area_ha
        if self.rows[reason] <= _LINES_TOLD:
            self.lines[reason].append(line)

    def notes(self, *, is_map: bool) -> Iterator[Note]:
        for reason, lines in self.lines.items():
            where = "une partie de la carte" if is_map else lines_text(lines, self.rows[reason])
            yield left_out(reason, _REASONS[reason].format(where), self.area_ha[reason])
