"""Sorts a file's communes or EPCIs into the territory's and the others, and says what was left out."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from inventory.engine.french import counted, listing
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput

from . import labels
from .columns import Column
from .numbers import as_code, is_failed_figure, is_withheld
from .roles import Layout
from .scope import commune_code, plain_name
from .wording import lines_text, quoted

_CITIES = {"751": "75056", "132": "13055", "6938": "69123"}
OWN, FOREIGN, BLANK, TOTAL = "own", "foreign", "blank", "total"


@dataclass(slots=True)
class PlaceInFile:
    code: str
    status: str
    rows: int = 0
    groups: int = 0  # a bit mask of the label groups in which it already has a row
    # The values of the place's first row in the dimension columns.
    attributes: tuple[str, ...] | None = None


class Places(dict[str, PlaceInFile]):
    """The places that a file names, keyed by the text of their cell and sorted when first met.

    If the file has both commune codes and SIRENs, the communes are used when the territory's are
    known, since SIRENs change over time.
    """

    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self.scope = scope = layout.scope
        communes, epcis = layout.having("commune"), layout.having("territory")
        coded = bool(communes) and communes[0].mostly(commune_code)
        self.by_commune = bool(communes) and (not epcis or (coded and bool(scope.codes)))
        self.column: Column | None = next(iter(communes if self.by_commune else epcis), None)
        self.by_name = self.by_commune and not coded
        self.names = {
            plain_name(name): code for code, name in scope.communes.items() if self.by_name
        }
        self.by_code: dict[str, PlaceInFile] = {}
        self.blank_lines: list[str] = []

    def __missing__(self, text: str) -> PlaceInFile:
        code, status = self._sort(text.strip())
        place = self[text] = self.by_code.setdefault(code or status, PlaceInFile(code, status))
        return place

    def _sort(self, text: str) -> tuple[str, str]:
        if self.column is None:
            return "", OWN
        if labels.is_total(text) or not text or text.startswith("#"):
            return "", TOTAL if labels.is_total(text) else BLANK
        if self.by_name:
            code = self.names.get(plain_name(text))
            return code or text, OWN if code or not self.names else FOREIGN
        text = unicodedata.normalize("NFKC", text)
        is_a_slip = is_failed_figure(text) or is_withheld(text)  # such as "n/a" or "env. 35238"
        if is_a_slip and not commune_code(text) and text != self.column.name:
            return "", BLANK
        code = (commune_code(text) if self.by_commune else as_code(text)) or text
        wanted = self.scope.codes if self.by_commune else self.scope.sirens
        return code, OWN if code in wanted or not wanted else FOREIGN

    def codes(self, status: str) -> list[str]:
        return [
            place.code for place in self.by_code.values() if place.status == status and place.rows
        ]

    @property
    def absent(self) -> list[str]:
        """The territory's communes that have no row, of their own or of one that they have merged with."""
        if not self.by_commune:
            return []
        present = {self.scope.codes.get(code) for code in self.codes(OWN)}
        today = self.scope.directory.successors if self.scope.directory else {}
        present |= set(self.codes(OWN))
        return [c for c in self.scope.communes if present.isdisjoint((c, today.get(c, c)))]

    def check(self) -> None:
        if self.column is None:
            return
        own, foreign, name = self.codes(OWN), self.codes(FOREIGN), self.column.name
        anyway = {"Additionner toutes ses lignes": {"roles": {name: "identifier"}}}
        if not (self.scope.codes if self.by_commune else self.scope.sirens):
            if self.scope.communes:
                message = (
                    "Ce fichier est par EPCI, et ce territoire n’est pas fait d’EPCI : "
                    "il faut des lignes par commune."
                )
                raise Question("roles", message, anyway)
            if len(own) > 1 and not (
                self.by_name or (self.by_commune and self.scope.could_be_one(own))
            ):
                count = counted(len(own), "commune") if self.by_commune else f"{len(own)} EPCI"
                message = (
                    f"Le fichier couvre {count}, et rien ne dit lesquels sont les vôtres : "
                    "indiquez le territoire."
                )
                raise Question("territory", message, anyway)
        elif self.by_name and (strange := self._unknown_names(foreign)):
            message = (
                f"{quoted(strange)} : ce ne sont pas des noms de communes. "
                "Corrigez-les, ou donnez leurs codes Insee."
            )
            raise Question("roles", message, anyway)
        elif not self.by_commune and (absent := sorted(set(self.scope.sirens) - set(own))):
            message = f"Le fichier n’a aucune ligne pour {listing(absent)}. Ce SIREN a-t-il changé depuis 2018 ?"
            if len(own) + len(foreign) == 1:
                raise Question("territory", message, anyway)
            raise InvalidInput.at("territory", message)
        elif foreign and not own:
            message = f"Aucune ligne ne porte sur une commune du territoire : le fichier cite {listing(foreign)}."
            raise Question("territory", message, anyway if self.scope.could_be_one(foreign) else {})
        for start, city in _CITIES.items():
            if city in own and any(re.fullmatch(rf"{start}\d+", code) for code in own):
                message = f"La commune {city} figure en entier et par arrondissement : gardez l’un ou l’autre."
                raise InvalidInput.at("file", message)
        if self.blank_lines and not foreign:
            # Rows with no place are skipped in a file that covers other territories too. This file
            # covers no other, so they may well be the user's.
            what = "la commune" if self.by_commune else "le SIREN"
            raise Question("territory", f"Il manque {what} en {self._blank()}.", anyway)

    def _blank(self) -> str:
        return lines_text(self.blank_lines, self.by_code[BLANK].rows)

    def _unknown_names(self, names: list[str]) -> list[str]:
        directory = self.scope.directory
        known = set(map(plain_name, directory.units.names)) if directory and names else set()
        return [name for name in names if plain_name(name) not in known]

    def notes(self, *, whole: bool) -> Iterator[tuple[str, str]]:
        own, foreign = self.codes(OWN), self.codes(FOREIGN)
        if foreign:
            rows = counted(sum(self.by_code[code].rows for code in foreign), "ligne")
            yield (
                "other_territories",
                f"Hors du territoire, et donc laissés de côté : {listing(foreign)} ({rows}).",
            )
        if self.blank_lines:
            yield "rows_without_siren", f"Sans commune ni SIREN, et donc non lu : {self._blank()}."
        if self.by_commune and not self.scope.codes and len(own) > 1:
            yield (
                "communes_added",
                "Toutes les communes du fichier sont additionnées, faute de connaître "
                f"celles du territoire : {listing(own)}.",
            )
        if whole and (absent := self.absent):
            names = listing([self.scope.communes[code] for code in absent])
            yield (
                "communes_missing",
                f"Le fichier n’a aucune ligne pour {counted(len(absent), 'commune')} du "
                f"territoire sur {len(self.scope.communes)} : {names}.",
            )
