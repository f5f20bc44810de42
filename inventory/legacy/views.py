"""Routes that no page calls any more. The root URLs include them before the product's own."""

from typing import Any

from django.http import HttpRequest, JsonResponse
from django.urls import path
from django.utils.text import capfirst
from django.views.decorators.http import require_POST

from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, Problem
from inventory.imports.files import STUDY_LIMITS
from inventory.plumbing.allowances import allows
from inventory.web.studies import draft as drafts

from . import posted_file
from .questions import answers_to


@allows(file_bytes=STUDY_LIMITS.file_bytes, counts_own_writes=True)
@require_POST
def try_file(request: HttpRequest) -> JsonResponse:
    """Lists what would stop a file from being read, and keeps nothing.

    If the reader has a question, `field` names the form's field that takes one of its `answers`.
    """
    try:
        posted_file.read(request, drafts.from_form(request.POST))
    except InvalidInput as error:
        answer: dict[str, Any] = {"problems": [_worded(problem) for problem in error.problems]}
        if isinstance(error, Question) and error.field != "file":  # that one was a plain refusal
            answer |= {"field": error.field, "answers": answers_to(error)}
        return JsonResponse(answer)
    return JsonResponse({"problems": []})


def _worded(problem: Problem) -> str:
    is_in_file = problem.field.startswith(("ligne", "colonne"))
    return capfirst(str(problem)) if is_in_file else problem.message


urlpatterns = [path("etudes/essai", try_file, name="study-try")]
