"""A question about a file as release 1.0 had it: with a list of answers instead of choices."""

from collections.abc import Sequence
from typing import Any

from inventory.engine.questions import Question

FILE_OPTIONS = ("sheet", "column", "decimal", "unit")  # all that release 1.0 could say of a file


def question(built: object, /, field: str, message: str, answers: Sequence[str]) -> dict[str, Any]:
    """Translates release 1.0's call to the constructor into today's arguments."""
    choices = {answer: {field: answer} for answer in answers}
    vars(built)["answers"] = answers  # so that they read back as given
    return {"field": field, "message": message, "choices": choices}


def answers_to(asked: Question) -> list[str]:
    """The values that the question's option may take, if release 1.0 had that option.

    For the questions that release 2.0 added, they are the texts of the choices, as they were then.
    """
    if asked.field not in FILE_OPTIONS:
        return list(asked.choices)
    return [options[asked.field] for options in asked.choices.values() if asked.field in options]


answers = property(answers_to)
