"""Loads templates with French spacing, so that no line starts with a colon. Users' text is not touched."""

import re

from django.template import Origin
from django.template.loaders import filesystem

from inventory.engine.french import typeset

_TAG = r"{%.*?%}|{{.*?}}|{#.*?#}"
_MARKUP = re.compile(rf"({_TAG}|<(?:{_TAG}|[^>])*>)")


class Loader(filesystem.Loader):
    def get_contents(self, origin: Origin) -> str:
        pieces = _MARKUP.split(super().get_contents(origin))
        pieces[::2] = map(typeset, pieces[::2])
        return "".join(pieces)
