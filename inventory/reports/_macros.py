"""The markup of tables, charts and the parts that pages repeat, which is in `templates/macros/`.

These templates are Jinja's: Django's own would take a fifth more time over a diagnostic's page.
"""

import re
from functools import cache
from typing import Any

import jinja2
from django.conf import settings

from inventory.engine.french import typeset

from . import _derived

# A line break between two tags leaves no space, as that would show between inline elements.
_BETWEEN_TAGS = re.compile(r"(?<=[>}])\n\s*(?=[<{])")


def _source(name: str) -> str:
    engine: dict[str, Any] = settings.TEMPLATES[0]
    text = (engine["DIRS"][0] / "macros" / f"{name}.html").read_text("utf-8")
    return re.sub(r"\n\s*", " ", _BETWEEN_TAGS.sub("", text))


@cache
def macros(name: str) -> Any:
    """The macros of one file, as functions that give markup. They escape every text."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {"typeset": typeset, "address": _derived.address, "zip": zip}
    return environment.from_string(_source(name)).module
