"""Release 1.0's import step, which is given a file's reading and lets the user map its labels.

The draft and the reading travel in the form, so the file is not kept.
"""

import json
from typing import Any

import numpy as np
from django.http import QueryDict

from inventory.engine.assumptions import differs
from inventory.engine.entries import entries_by_path
from inventory.engine.french import short
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput, Problem
from inventory.imports import amounts, interpret, labels, numbers
from inventory.imports.options import Options
from inventory.reports.table import Cell, Column, Row, Table
from inventory.web.studies import draft as drafts
from inventory.web.studies.draft import Checked, Draft
from inventory.web.studies.form import default_numbers, default_texts

_PARTS = 3  # the most classes that one label can be shared between


class MappingStep:
    def __init__(
        self, draft: Draft, found: amounts.Reading, file_name: str, form: QueryDict | None
    ) -> None:
        self.draft, self.found, self.file_name, self.form = draft, found, file_name, form
        self.checked = Checked(draft)
        self.problems: list[Problem] = []
        self.outcome: interpret.Outcome | None = None
        try:
            self.outcome = interpret.interpret(found, self._options())
        except InvalidInput as error:
            self.problems = error.problems

    def _options(self) -> Options:
        data: dict[str, Any] = {"sealed_share": self.checked.settings().sealed_share}
        if self.form is None:
            return Options.parse(data)
        problems = []
        data |= {
            "whole": self.form.get("whole") == "1",
            "reverse": "reverse" in self.form,
            "copy_inventory": "copy_inventory" in self.form,
        }
        data["mapping"] = {}
        for label, parts in self._mapping().items():
            try:
                data["mapping"][label] = _shares(parts)
            except numbers.NumberError as error:
                problems.append(Problem(label, str(error)))
        data["mapping"] = {label: shares for label, shares in data["mapping"].items() if shares}
        try:
            data["years"] = (
                numbers.parse_typed(self.form.get("years", "")) if self.form.get("years") else None
            )
        except numbers.NumberError as error:
            problems.append(Problem("years", str(error)))
        if problems:
            raise InvalidInput(problems)
        return Options.parse(data)

    def _mapping(self) -> dict[str, list[tuple[str, str]]]:
        """By label: each class chosen, with its percentage as typed."""
        if form := self.form:
            return {
                label: [
                    (form.get(f"to.{i}.{n}", ""), form.get(f"share.{i}.{n}", ""))
                    for n in range(_PARTS)
                ]
                for i, label in enumerate(self.found.labels)
            }
        known = interpret.known_shares(self.found, Options())
        blank = [("", "")] * (_PARTS - 1)
        return {
            label: [(next(iter(known.get(label, [""]))), ""), *blank] for label in self.found.labels
        }

    def figures(self) -> Draft:
        """The file's figures as the form's fields, without those that only repeat a default."""
        entered = Settings.parse(self.outcome.settings if self.outcome else {}).entered()
        usual = {} if self.checked.data.get(drafts.DESCRIBED) else default_numbers(self.checked)

        def is_own(path: str, value: float) -> bool:
            default = usual.get(path)
            return (
                path in self.draft
                or not default
                or bool(differs(np.array(value), np.array(default)))
            )

        return {
            path: numbers.exact(value) for path, value in entered.items() if is_own(path, value)
        }

    def applied(self) -> Draft:
        name = "notes.areas_ha" if self.found.kind == "areas" else "notes.changes_ha_per_year"
        sources = dict.fromkeys(
            filter(None, [*self.draft.get(name, "").split(" ; "), f"Fichier {self.file_name}"])
        )
        return self.draft | self.figures() | {name: " ; ".join(sources)}

    def _table(self) -> Table:
        usual, rows = default_texts(self.checked), []
        for path, text in self.figures().items():
            now, value = self.draft.get(path) or usual.get(path, ""), numbers.parse_typed(text)
            if value or now != "0":
                entry = entries_by_path()[path]
                rows.append(Row(entry.label, (Cell(now), Cell(short(value)), Cell(entry.unit))))
        columns = Column("Actuellement"), Column("Après l’import"), Column("Unité", decimals=None)
        return Table("import", "Ce que l’import va changer", "Donnée", columns, rows)

    def context(self) -> dict[str, Any]:
        found, form, mapping = self.found, self.form, self._mapping()
        whole = form.get("whole") == "1" if form else interpret.is_whole(found, Options())
        return {
            "file_name": self.file_name,
            "reading": found,
            "reading_json": json.dumps(found.model_dump()),
            "nomenclature": labels.NOMENCLATURES[interpret.nomenclature(found)],
            "hidden": self.draft.items(),
            "whole": whole,
            "copy_inventory": "copy_inventory" in form if form else False,
            "reverse": "reverse" in form if form else False,
            "years": form.get("years", "") if form else str(found.years or ""),
            "mapping": [
                (label, parts, any(to for to, _ in parts[1:])) for label, parts in mapping.items()
            ],
            "unmapped": any(not any(to for to, _ in parts) for parts in mapping.values()),
            "targets": labels.TARGETS.items(),
            "problems": [p._replace(field=p.field.removeprefix("mapping.")) for p in self.problems],
            "warnings": self.outcome.warnings if self.outcome else found.warnings,
            "preview": self.outcome and self._table(),
        }


def _shares(parts: list[tuple[str, str]]) -> dict[str, float]:
    """The first class takes what the others leave, unless it is given a share too."""
    chosen = [(target, text.removesuffix("%").strip()) for target, text in parts if target]
    if any(bool(target) != bool(text.strip()) for target, text in parts[1:]):
        raise numbers.NumberError("Pour répartir, donnez à la fois une classe et son pourcentage.")
    typed = [numbers.parse_typed(text) / 100 if text else None for _, text in chosen]
    rest = round(1 - sum(share or 0 for share in typed), 12)
    shares: dict[str, float] = {}
    for (target, _), share in zip(chosen, typed, strict=True):
        shares[target] = shares.get(target, 0) + (max(rest, 0) if share is None else share)
    return shares
