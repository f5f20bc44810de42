"""A result as a file."""

import gc
from collections.abc import Callable, Iterable
from functools import partial
from importlib import import_module
from typing import NamedTuple

from inventory.engine.french import fold
from inventory.engine.result import Result
from inventory.geography import newest
from inventory.plumbing.fairness import turn
from inventory.reports.report import Report

from . import delimited


class Export(NamedTuple):
    label: str
    help: str
    build: Callable[[Report], bytes]


def _written_by(module: str, function: str = "build") -> Callable[[Report], bytes]:
    """Imports a writer when it is first used: each has a library that is slow to load."""
    return lambda report: getattr(import_module(f".{module}", __name__), function)(report)


# By the end of the file's name.
EXPORTS = {
    "docx": Export("Chapitre Word", "Rédigé et modifiable, pour le PCAET", _written_by("document")),
    "pptx": Export(
        "Diapositives",
        "Pour un atelier d’élus, modifiables dans PowerPoint",
        _written_by("_powerpoint"),
    ),
    "xlsx": Export(
        "Classeur Excel",
        "Tous les calculs en formules, pour vérifier ou ajuster",
        _written_by("workbook"),
    ),
    "indicators.csv": Export(
        "Territoires en Transitions", "Ses indicateurs, en kilotonnes", delimited.indicators
    ),
    "excel.csv": Export(
        "CSV pour Excel",
        "Points-virgules et virgule décimale",
        partial(delimited.tidy, french=True),
    ),
    "csv": Export("CSV pour scripts", "Une valeur par ligne, point décimal", delimited.tidy),
}
# Only a study with an adopted plan has this one.
REVIEW = "review.docx"


def file_name(title: str, extension: str) -> str:
    """Letters, digits and hyphens only, whatever the title holds."""
    return f"{'-'.join(fold(title).split())[:80] or 'aldo'}.{extension}"


def _format_of(name: str, formats: Iterable[str]) -> str:
    """The first of these formats that a file's name ends with, or ""."""
    return next((each for each in formats if name.endswith(f".{each}")), "")


def export(result: Result, name: str) -> bytes:
    build = _written_by("document", "build_review") if name == REVIEW else EXPORTS[name].build
    with turn():
        content = build(Report(result, newest=newest.of_result(result)))
        if name.endswith(("docx", "pptx")):
            gc.collect()  # its XML trees are in cycles, and the collector does not see their size
    return content
