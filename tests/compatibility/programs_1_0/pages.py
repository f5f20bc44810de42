from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import HttpResponse, QueryDict
from django.test import RequestFactory

from inventory import limits, territories
from inventory.imports.amounts import Amount, Reading
from inventory.web import comparing, grid, pages
from inventory.web.studies.importing import Step
from refdata.catalog import catalog

from .common import ANNONAY, RENNES, client

_DRAFT = {"title": "Essai", "territories": ANNONAY, "edition": "starter"}
_BY_SIREN = f"siren;occupation;surface (ha)\n{RENNES};vignes;12\n999999999;vignes;5\n"
_REQUESTS = RequestFactory(HTTP_HOST="localhost")


def _form(content, **fields):
    return _DRAFT | fields | {"file": SimpleUploadedFile("fichier.csv", content.encode())}


def _tried(content, **fields):
    return client().post("/etudes/essai", _form(content, **fields)).json()


def a_file_is_tried():
    return [
        _tried("occupation;surface (ha)\nvignes;12\n"),
        _tried(""),
        _tried("occupation;surface (ha)\nvignes;-3\nvergers;2\n"),
        _tried("de;vers;surface (ha/an)\ncultures;vignes;3\n"),
        _tried("de;vers;surface (ha/an)\ncultures;vignes;3\n", kind="changes"),
        client().post("/etudes/essai", _DRAFT).json(),
        client().get("/etudes/essai").status_code,
    ]


def a_tried_files_question_is_answered():
    content = "occupation;surface 2018 (ha);surface 2021 (ha)\nvignes;12;13\n"
    asked = _tried(content)
    return [asked, _tried(content, **{asked["field"]: asked["answers"][1]})]


def a_file_is_tried_for_another_siren():
    return [_tried(_BY_SIREN, siren=siren) for siren in ("", RENNES, f"{RENNES}, 999999999", "1")]


def _seen(step):
    context = step.context()
    shown = [context[name] for name in ("file_name", "mapping", "whole", "unmapped", "problems")]
    return [step.file_name, step.applied(), sorted(context), shown]


def an_import_step_is_built():
    amounts = [Amount(labels=["vignes"], area_ha=12, row=2), Amount(labels=["x"], area_ha=5, row=3)]
    notes = {"blanks": {}, "years": None, "understood": [], "warnings": []}
    found = Reading(kind="areas", amounts=amounts, **notes)
    form = QueryDict("to.0.0=vineyard&to.1.0=orchard&to.1.1=cropland&share.1.1=20")
    return [
        _seen(Step(_DRAFT, found, "f.csv", form)),
        _seen(Step(_DRAFT, found, file_name="f.csv", form=form)),
        _seen(Step(draft=_DRAFT, found=found, file_name="f.csv", form=form)),
        [problem.field for problem in Step(_DRAFT, found, "f.csv", None).problems],
    ]


def an_import_step_is_started_and_resumed():
    first = Step.start(_REQUESTS.post("/", _form(_BY_SIREN, siren=RENNES)), _DRAFT)
    form = {"reading": first.context()["reading_json"], "file_name": "f.csv", "to.0.0": "orchard"}
    return [_seen(first), _seen(Step.resume(_REQUESTS.post("/", form), _DRAFT))]


def territories_are_searched():
    edition = catalog("starter")
    context = pages.found_context(_REQUESTS.get("/", {"q": "annonay"}), edition, "/{}".format)
    context["found"] = [[place.code, *rest] for place, *rest in context["found"]]
    matches = [[place.code, why] for place, why in territories.search(edition, "rennes")]
    return [context, matches, dict(edition.index.by_start)]


def views_that_moved_are_called():
    views = pages.home, comparing.group, grid.new
    return [view(_REQUESTS.get("/")).status_code for view in views]


def the_middleware_is_built():
    middleware = limits.LimitsMiddleware(get_response=lambda request: HttpResponse(status=204))
    request = _REQUESTS.post("/api/v1/", CONTENT_LENGTH=str(limits.BODY_BYTES + 1))
    refused = middleware.process_view(request, pages.home, (), {})
    return [middleware(request).status_code, refused.status_code]
