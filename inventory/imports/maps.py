"""Reads a map: the sandbox measures it, and the table that results is read like any other."""

import csv
import hashlib
import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from inventory.engine.french import counted, number, percent, short
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, quote
from inventory.gis import boundary, formats, sandbox
from inventory.plumbing.atomic import whole_file

from . import headers, nomenclatures
from .amounts import Note, Reading
from .options import Options
from .reading import Reader
from .scope import Scope

LEAST_COVERAGE = 0.98
_MOST_CHANGED = 0.15  # between two maps of one product
_AREA = "Surface (ha)"
Measured = dict[str, Any]
Upload = tuple[Path, str]  # a file, and the name that its user gave it


def reader_for(kind: str, scope: Scope, options: Options, uploads: Sequence[Upload]) -> Reader:
    """The reader for a table or a map. `uploads` has one file, or two maps, the earlier first."""
    are_maps = [formats.is_map(path) for path, _ in uploads]
    if len(uploads) > 1 and not (kind == "changes" and are_maps == [True, True]):
        raise InvalidInput.at(
            "file",
            "Donnez un seul fichier ou, pour des changements, deux cartes d’un même produit.",
        )
    return MapReader(kind, scope, options, uploads) if are_maps[0] else Reader(kind, scope, options)


def in_order(uploads: Sequence[Upload]) -> list[Upload]:
    """The uploads sorted by the year in their names, or left as they are if one has no year."""
    return (
        sorted(uploads, key=lambda upload: _year(upload[1]) or 0)
        if all(_year(n) for _, n in uploads)
        else list(uploads)
    )


def _year(name: str) -> int | None:
    """The first year in a file's name, after "CLC" if it has that word.

    Copernicus names its map of 2012 "U2018_CLC2012_V2020_20u1": the other years date its updates.
    """
    years = headers.years_in(name.upper().rpartition("CLC")[2])
    return years[0] if years else None


class MapReader(Reader):
    """Reads one map, or the changes between two.

    If `kept` is set to a folder, measures are stored there, so that the map is not measured again
    each time the user answers a question.
    """

    def __init__(
        self, kind: str, scope: Scope, options: Options, uploads: Sequence[Upload]
    ) -> None:
        super().__init__(kind, scope, options)
        sandbox.check_installed()
        self.uploads = uploads
        self.kept: Path | None = None
        self.measured: Measured | None = None

    @property
    def key(self) -> str:
        """Names a stored measure: a digest of everything that it depends on, except the files."""
        facts = self.kind, self.options.layer, self.options.fields, sorted(self.scope.codes)
        return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:20]

    @property
    def is_measured(self) -> bool:
        return bool(self.measured or (self.kept and (self.kept / f"{self.key}.json").exists()))

    def measure(
        self,
        on_progress: sandbox.Progress = lambda share: None,
        seconds: float = sandbox.JOB_SECONDS,
    ) -> Measured:
        """The map's hectares by code, measured in the sandbox unless they are already stored.

        A question about layers or fields is stored like a measure, then raised. A page can so ask
        a question that came up in a background job.
        """
        stored = self.kept and self.kept / f"{self.key}.json"
        if self.measured is None and stored and stored.exists():
            self.measured = json.loads(stored.read_text())
        if self.measured is None:
            self.measured = self._run(on_progress, seconds)
            if stored:
                with whole_file(stored) as partial:
                    partial.write_text(json.dumps(self.measured))
        if "question" in self.measured:
            raise Question(*self.measured["question"])
        return self.measured

    def _run(self, on_progress: sandbox.Progress, seconds: float) -> Measured:
        if self.scope.is_known and not self.scope.codes:
            message = (
                "Le contour de ce territoire n’est pas connu : il faut les données "
                "nationales, et un code qu’elles ont."
            )
            raise InvalidInput.at("territory", message)
        request = {
            "maps": [path.resolve() for path, _ in self.uploads],
            "kind": self.kind,
            "layer": self.options.layer,
            "fields": self.options.fields,
        }
        with boundary.written(self.scope.codes) as outline:
            try:
                measured: Measured = sandbox.run(
                    "measure", request | {"boundary": outline}, self.kept, on_progress, seconds
                )
            except Question as question:
                return {"question": [question.field, question.message, question.choices]}
        return measured

    def check_nomenclature(self) -> None:
        """Asks for the nomenclature if none is given: a code may differ between Corine and OSO."""
        if not (self.options.nomenclature or self.options.mapping):
            ways = {name: {"nomenclature": key} for key, name in nomenclatures.NAMES.items()}
            raise Question("nomenclature", "Quelle est la nomenclature de cette carte ?", ways)

    def read(self, path: Path) -> Reading:
        measured = self.measure()
        self.check_nomenclature()
        blank = {""}
        if self.options.nomenclature in nomenclatures.STANDARD:
            blank.update(nomenclatures.BLANKS)
        rows = [row for row in measured["rows"] if blank.isdisjoint(row[:-1])]
        if not rows:
            raise InvalidInput.at(
                "file", "La carte est vide : aucune de ses surfaces ne porte de code."
            )
        notes, factor = self._coverage(measured, sum(row[-1] for row in rows))
        names = self._headers(measured)
        roles = dict(
            zip(names, ["label"] if self.kind == "areas" else ["origin", "target"], strict=True)
        )
        # We write this table ourselves, so the user's options for units and decimals do not apply.
        fixed = {
            "roles": roles | {_AREA: "area"} | self.options.roles,
            "unit": None,
            "decimal": ".",
            "pixel_m": None,
        }
        self.options = self.options.model_copy(update=fixed | {"add_repeats": True})
        with tempfile.TemporaryDirectory(prefix="aldo-") as folder:
            with (table := Path(folder) / "table").open(
                "w", encoding="utf-8", newline=""
            ) as stream:
                lines = ([*codes, f"{ha * factor:.6f}"] for *codes, ha in rows)
                csv.writer(stream, delimiter="\t").writerows([[*names, _AREA], *lines])
            reading = super().read(table)
        notes += self._remarks(measured, rows)
        understood = [
            self._summary(measured, sum(row[-1] for row in rows)),
            *reading.understood[1:],
        ]
        return reading.model_copy(
            update={
                "warnings": [*notes, *reading.warnings],
                "understood": understood,
                "from_map": True,
            }
        )

    def _headers(self, measured: Measured) -> list[str]:
        if self.kind == "areas":
            return ["Code"]
        years = [field["year"] for field in measured["fields"]]
        if len(self.uploads) == 2 and not (len(years) == 2 and len(set(years) - {None}) == 2):
            years = [_year(name) for _, name in self.uploads]
        if None in years or years[0] == years[1]:
            return ["Code de départ", "Code d’arrivée"]
        if years[0] > years[1] and not self.options.reverse:
            message = f"Les changements iraient de {years[0]} à {years[1]}, à rebours du temps."
            raise Question("reverse", message, {"Inverser leur sens": {"reverse": True}})
        return [f"Code {year}" for year in years]

    def _coverage(self, measured: Measured, covered_ha: float) -> tuple[list[Note], float]:
        """Notes on how much of the territory the map covers, and the factor for its areas.

        The factor is 1 unless the user asked to scale a partial map up to the whole territory.
        """
        territory_ha = measured["territory_ha"]
        if not territory_ha:
            return [
                Note(
                    code="map_not_cut",
                    message="Aucun contour de territoire : la carte est mesurée en entier.",
                )
            ], 1
        if self.kind == "changes" and len(self.uploads) == 1:
            message = (
                "Une couche de changements ne couvre que ce qui a changé : vérifiez que son "
                "emprise est bien tout le territoire."
            )
            return [Note(code="map_of_changes", message=message)], 1
        share = covered_ha / territory_ha
        facts = (
            f"La carte couvre {percent(min(share, 1), 1)} du territoire "
            f"({number(covered_ha)} ha sur {number(territory_ha)})."
        )
        if share >= LEAST_COVERAGE:
            return [Note(code="map_coverage", message=facts)], 1
        if not self.options.scale_up:
            message = f"{facts} Vous pouvez étendre ses proportions au reste, ou vous arrêter là."
            if self.kind == "areas" and share < 0.2:
                message += " Si c’est une couche de changements, importez-la comme telle."
            raise Question(
                "scale_up", message, {"Étendre à tout le territoire": {"scale_up": True}}
            )
        return [
            Note(
                code="map_scaled_up",
                message=f"{facts} Ses surfaces sont multipliées par {short(1 / share, 3)}.",
            )
        ], 1 / share

    def _remarks(self, measured: Measured, rows: list[list[Any]]) -> list[Note]:
        total_ha, found = sum(row[-1] for row in rows), {}
        if measured["repaired"]:
            found["polygons_repaired"] = (
                f"Polygones invalides, et réparés : {number(measured['repaired'])}."
            )
        if (
            measured["polygons"]
            and (blank_ha := sum(row[-1] for row in measured["rows"]) - total_ha) > 0.005
        ):
            found["polygons_without_code"] = (
                f"{short(blank_ha)} ha n’ont pas de code, et ne sont pas comptés."
            )
        if len(self.uploads) == 2:
            found["maps_compared"] = (
                f"Les changements vont de {quote(self.uploads[0][1])} à {quote(self.uploads[1][1])}."
            )
            if (changed := sum(ha for a, b, ha in rows if a != b) / total_ha) > _MOST_CHANGED:
                found["maps_differ"] = (
                    f"Les deux cartes diffèrent sur {percent(changed)} de leur surface. C’est beaucoup pour de vrais "
                    "changements : vérifiez qu’elles sont d’un même produit, et que "
                    "celui-ci se compare d’une date à l’autre."
                )
        return [Note(code=code, message=message) for code, message in found.items()]

    def _summary(self, measured: Measured, total_ha: float) -> str:
        if measured["pixel_m"]:
            return f"Raster de {short(measured['pixel_m'], 0)} m, mesuré : {short(total_ha, 1)} ha."
        fields = " puis ".join(quote(field["name"]) for field in measured["fields"])
        return f"Mesure de {counted(measured['polygons'], 'polygone')}, d’après {fields} : {short(total_ha, 1)} ha."
