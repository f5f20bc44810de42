"""What the reader asks when a file can be read in several ways."""

import json
import shlex
from collections.abc import Mapping
from typing import Any

from .validation import InvalidInput, Problem, quote

_FLAGS = {"roles": "--role", "select": "--select", "fields": "--field"}


class Question(InvalidInput):
    """Raised when reading cannot go on until the user chooses.

    `field` names the option to set. `choices` maps the label of each possible answer to the options
    with which to read the file again.
    """

    def __init__(self, field: str, message: str, choices: Mapping[str, dict[str, Any]]) -> None:
        super().__init__([Problem(field, message)])
        self.field, self.message, self.choices = field, message, dict(choices)

    @classmethod
    def among(cls, field: str, message: str, values: list[str]) -> "Question":
        return cls(field, message, {f"Lire {quote(value)}": {field: value} for value in values})

    def for_api(self) -> InvalidInput:
        def text(value: Any) -> str:
            return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

        ways = [" ".join(f"{k}={text(v)}" for k, v in way.items()) for way in self.choices.values()]
        return InvalidInput.at(self.field, self._answered_by(ways, self.field))

    def for_terminal(self) -> str:
        def flag(name: str, value: Any) -> str:
            if isinstance(value, list):
                return " ".join(f"{_FLAGS[name]} {shlex.quote(item)}" for item in value)
            if isinstance(value, dict):
                lists = {k: own if isinstance(own, list) else [own] for k, own in value.items()}
                pairs = (shlex.quote(f"{key}={item}") for key in lists for item in lists[key])
                return " ".join(f"{_FLAGS[name]} {pair}" for pair in pairs)
            if name == "whole" and not value:
                return "--partial"
            option = f"--{name.replace('_', '-')}"
            return option if value is True else f"{option} {shlex.quote(str(value))}"

        ways = [" ".join(flag(*item) for item in way.items()) for way in self.choices.values()]
        return self._answered_by(ways, _FLAGS.get(self.field, f"--{self.field.replace('_', '-')}"))

    def _answered_by(self, ways: list[str], option: str) -> str:
        return f"{self.message} Répondez par {' ou '.join(ways[:12]) or f'l’option {option}'}."
