"""`inventory.web.studies.importing.Step`, which was a different class in releases 1.0 and 2.0."""

from typing import Any

from django.http import HttpRequest, QueryDict

from inventory.imports.amounts import Reading
from inventory.plumbing import jsontext
from inventory.web.studies.draft import Draft
from inventory.web.studies.importing import ImportRound

from . import posted_file
from .mapping_step import MappingStep


class Step(ImportRound):
    """Release 2.0 builds it from `(request, draft, token, form)`, and gets the product's behaviour.

    Release 1.0 builds it from `(draft, found, file_name, form)`, and gets that of `MappingStep`.
    """

    def __init__(
        self,
        request: Any = None,
        draft: Any = None,
        token: Any = None,
        form: QueryDict | None = None,
        *,
        found: Reading | None = None,
        file_name: str | None = None,
    ) -> None:
        self._former: MappingStep | None = None
        if found is None and not isinstance(draft, Reading):
            super().__init__(request, draft, token, QueryDict() if form is None else form)
            return
        # Release 1.0's positional arguments have arrived under release 2.0's names. Either way,
        # those that were given are its draft, its reading and its file's name, in that order.
        given: list[Any] = [x for x in (request, draft, token, found, file_name) if x is not None]
        own_draft, reading, name = given
        self._former = MappingStep(own_draft, reading, name, form)
        vars(self).update(vars(self._former))

    @classmethod
    def start(cls, request: HttpRequest, draft: Draft) -> ImportRound:
        if "siren" not in request.POST:  # only release 1.0's form had this field
            return super().start(request, draft)
        return cls(draft, posted_file.read(request, draft), str(request.FILES["file"]))

    @classmethod
    def resume(cls, request: HttpRequest, draft: Draft) -> ImportRound:
        if "reading" not in request.POST:  # only release 1.0's form carried the reading
            return super().resume(request, draft)
        found = Reading.parse(jsontext.loads(request.POST.get("reading", "").encode()))
        return cls(draft, found, request.POST.get("file_name", "")[:200], request.POST)

    def figures(self) -> Draft:
        return self._former.figures() if self._former else super().figures()

    def applied(self) -> Draft:
        return self._former.applied() if self._former else super().applied()

    def context(self) -> dict[str, Any]:
        return self._former.context() if self._former else super().context()
