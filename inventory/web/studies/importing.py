"""The step between choosing a file and filling the editor: what was understood, and what to answer.

The draft and the answers travel in the form, so nothing typed is lost. The file is read again at
each round.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
from django.http import HttpRequest, QueryDict

from inventory.engine import land_take
from inventory.engine.assumptions import differs
from inventory.engine.entries import entries_by_path
from inventory.engine.french import listing, short
from inventory.engine.land import INDEX
from inventory.engine.questions import Question
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput, Problem
from inventory.imports import amounts, headers, interpret, labels, nomenclatures, numbers
from inventory.imports.maps import MapReader, in_order, reader_for
from inventory.imports.options import MAPPING_TARGETS, ROLES, WHOLE_FILE_CLASSES
from inventory.imports.scope import Scope
from inventory.imports.shapes._zoning import IsAZoning
from inventory.jobs.long import Job
from inventory.plumbing import quotas, visitors
from inventory.reports.table import Cell, Column, Row, Table
from inventory.web import _files

from . import _credits, _parts, answers, draft as drafts
from .draft import Checked, Draft
from .form import default_numbers, default_texts

FILE_OPTIONS = ("sheet", "column", "decimal", "unit")  # may be posted with the file
# The answers that still hold when the same file is read as a zoning.
_OF_THE_FILE = "sheet", "table", "decimal", "unit", "layer", "projection", "flatten"
_LAND_TAKE = "land_take_ha_per_year"


class ImportRound:
    def __init__(self, request: HttpRequest, draft: Draft, token: str, form: QueryDict) -> None:
        self.draft, self.token, self.form = draft, token, form
        files = _files.kept(token)
        self.file_name = listing([name for _, name in files])
        self.kind = "changes" if request.POST.get("kind") == "changes" else "areas"
        self.checked = Checked(draft)
        self.options, self.problems = answers.options(form, self.checked.settings().sealed_share)
        self.reader = reader_for(
            self.kind, Scope.of(self.checked.territory()), self.options, in_order(files)
        )
        self.is_part_accepted = "restart" not in form and (
            _parts.ACCEPTED in form or form.get("action") == "import-accept"
        )
        self.found: amounts.Reading | None = None
        self.outcome: interpret.Outcome | None = None
        self.question: Question | None = None
        self.job: Job | None = None  # while a large map is measured
        self.is_map = isinstance(self.reader, MapReader)
        try:
            self.job = _files.job_to_await(request, self.reader, token)
            if not self.job:
                self._read(files[0][0])
        except Question as question:
            self.question = question

    @classmethod
    def start(cls, request: HttpRequest, draft: Draft) -> "ImportRound":
        quotas.spend(visitors.identify(request), quotas.WRITES)
        token = _files.keep(request, request.POST.get("kind", ""))
        form = QueryDict(mutable=True)
        if posted := {name: request.POST[name] for name in FILE_OPTIONS if request.POST.get(name)}:
            form["answered"] = json.dumps(posted)
        return cls(request, draft, token, form)

    @classmethod
    def resume(cls, request: HttpRequest, draft: Draft) -> "ImportRound":
        quotas.spend(visitors.identify(request), quotas.WRITES)
        return cls(request, draft, request.POST.get("upload", ""), request.POST)

    def _read(self, path: Path) -> None:
        try:
            self.found = self.reader.read(path)
            if not self.problems:
                outcome = interpret.interpret(self.found, self.options)
                if not self.is_part_accepted:
                    _parts.check(self.found, outcome, self.options)
                self.outcome = outcome
        except InvalidInput as error:
            if isinstance(error, Question) or not self.reader.layout:  # nothing to put right here
                raise
            self.problems += error.problems

    def figures(self) -> Draft:
        """The file's figures, less those that only repeat a default and so are not the user's own."""
        entered = Settings.parse(self.outcome.settings if self.outcome else {}).entered()
        usual = {} if self.checked.data.get(drafts.DESCRIBED) else default_numbers(self.checked)
        in_place_of_total = _LAND_TAKE in self.draft

        def is_own(path: str, value: float) -> bool:
            default = usual.get(path)
            return (
                path in self.draft
                or in_place_of_total
                or not default
                or bool(differs(np.array(value), np.array(default)))
            )

        return {
            path: numbers.exact(value) for path, value in entered.items() if is_own(path, value)
        }

    def _replaced(self, figures: Draft) -> list[str]:
        """The typed fields that the file's figures exclude, such as hedges in km once it gives them in ha."""

        def is_land_take(path: str) -> bool:
            name, *pair = path.split(".")
            return name == "changes_ha_per_year" and bool(
                land_take.PAIRS[INDEX[pair[0]], INDEX[pair[1]]]
            )

        rivals = [_LAND_TAKE] if any(map(is_land_take, figures)) else []
        if "areas_ha.hedgerows" in figures:
            rivals.append("hedgerows_km")
        if "hedgerows_km" in figures:
            rivals.append("areas_ha.hedgerows")
        rivals += [path for path in self.draft if _LAND_TAKE in figures and is_land_take(path)]
        return [path for path in rivals if path in self.draft]

    def applied(self) -> Draft:
        assert self.found
        figures = self.figures()
        source = f"Fichier {self.file_name}"
        draft = _credits.with_file(self.draft, figures, self._replaced(figures), source)
        if self.found.kind == "land_take":
            draft[f"periods.{_LAND_TAKE}"] = interpret.period_of(self.found)
        return {path: text for path, text in draft.items() if text}

    def _table(self) -> Table:
        usual, rows, figures = default_texts(self.checked), [], self.figures()
        after = {path: short(numbers.parse_typed(text)) for path, text in figures.items()}
        for path, text in (after | dict.fromkeys(self._replaced(figures), "retiré")).items():
            now, entry = self.draft.get(path) or usual.get(path, ""), entries_by_path()[path]
            if text not in ("0", "retiré") or now != "0":
                rows.append(Row(entry.label, (Cell(now), Cell(text), Cell(entry.unit))))
        columns = Column("Actuellement"), Column("Après l’import"), Column("Unité", decimals=None)
        return Table("import", "Ce que l’import va changer", "Donnée", columns, rows)

    @property
    def _asked(self) -> Question | None:
        """The page does not offer zones to be built on as land take: it would pass for what was observed."""
        if not isinstance(question := self.question, IsAZoning):
            return question
        ways = {text: way for text, way in question.choices.items() if "select" not in way}
        return Question(question.field, question.message, ways)

    def context(self) -> dict[str, Any]:
        found, options, shown = self.found, self.options, self.reader.shown()
        context = {
            "step": self,
            "hidden": self.draft.items(),
            "answered": json.dumps(answers.carried(options)),
            **_files.asking(self._asked),
            "as_zoning": isinstance(self.question, IsAZoning)
            and json.dumps({k: v for k, v in options.as_json().items() if k in _OF_THE_FILE}),
            "columns": shown,
            "rows": list(zip(*(column.values for column in shown), strict=True)),
            "roles": ROLES.items(),
            "units": headers.UNIT_NAMES.items(),
            "unit": next((headers.UNIT_NAMES.get(c.unit) for c in shown if c.unit), None),
            "chosen": answers.described(options),
            "problems": [
                Problem(p.field.removeprefix("mapping."), p.message) for p in self.problems
            ],
            "classes": WHOLE_FILE_CLASSES.items(),
            "preview": self.outcome and self._table(),
        }
        return context | self._understood(found) if found else context

    def _understood(self, found: amounts.Reading) -> dict[str, Any]:
        options = self.options
        known = interpret.known_shares(found, options)
        guessed = interpret.suggestions(found, options)
        notes = self.outcome.warnings if self.outcome else found.warnings
        asked = self.question.message if self.question else ""
        is_yearly = found.kind == "land_take" and all(map(numbers.is_year, found.labels))
        years = sorted(found.labels) if is_yearly else [""]
        return {
            "reading": found,
            "nomenclature": nomenclatures.NAMES.get(options.nomenclature or "")
            or labels.NOMENCLATURES[interpret.nomenclature(found)],
            "nomenclatures": nomenclatures.NAMES.items(),
            "whole": interpret.is_whole(found, options),
            "years": numbers.exact(years_) if (years_ := options.years or found.years) else "",
            "span": (years[0], years[-1]),
            "mapping": [
                answers.MappingRow.of(label, (known | guessed)[label], suggested=label in guessed)
                for label in found.labels
                if label in known or label in guessed
            ],
            "to_confirm": bool(
                guessed or options.mapping or options.nomenclature not in (None, "clc")
            ),
            "targets": MAPPING_TARGETS.items(),
            "warnings": [n for n in notes if n.left_out_ha is None and n.message not in asked],
            "left_out": [note for note in notes if note.left_out_ha is not None],
        }
