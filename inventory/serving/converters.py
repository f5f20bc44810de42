"""Parts of a URL that take one of a few values."""

import re
from collections.abc import Iterable

from django.urls import register_converter
from django.urls.converters import StringConverter

from inventory.comparison._national_table import LEVELS
from inventory.grid.parameters import TABLES
from inventory.grid.writing import TEMPLATES
from inventory.imports import amounts, template
from inventory.reports.exports import EXPORTS, REVIEW
from inventory.reports.exports._national_table import WRITERS

from .downloads import CSV_FORMATS, TABLE_FORMATS


def _register(name: str, values: Iterable[str]) -> None:
    register_converter(
        type(name, (StringConverter,), {"regex": "|".join(map(re.escape, values))}), name
    )


def register() -> None:
    _register("export", EXPORTS)
    _register("study_export", [*EXPORTS, REVIEW])
    _register("csv", CSV_FORMATS)
    _register("tables", TABLE_FORMATS)
    _register("level", LEVELS)
    _register("national_table", WRITERS)
    _register("parameters", TABLES)
    _register("cells", TEMPLATES)
    _register("kind", amounts.KINDS)
    _register("template", template.FORMATS)
