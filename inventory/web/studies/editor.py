"""The form that starts or changes a study. Whatever happens, it gives back what was typed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_POST

from inventory.api.errors import classify
from inventory.diagnostics import diagnose
from inventory.engine import land
from inventory.engine._sources import estimates
from inventory.engine.french import number
from inventory.engine.result import by_name
from inventory.engine.validation import InvalidInput, Problem
from inventory.geography.perimeters import codes_today
from inventory.gis import formats
from inventory.imports import ademe_site, amounts, link, numbers, template
from inventory.plumbing import _storage, quotas, visitors
from inventory.plumbing.allowances import allows
from inventory.reports import local_data
from inventory.serving.downloads import attachment
from inventory.studies import selectors, services, upgrade
from inventory.studies.content import Content
from inventory.studies.models import Study
from inventory.web import _once, _resuming, _typed, access
from inventory.web.addresses import carried, page_edition, page_settings, with_query
from refdata import editions
from refdata.catalog import catalog, default_code

from . import _credits, draft as drafts, members
from .draft import Checked, Draft
from .form import Form, _estimates, default_numbers, default_texts, field_label, typed_in_words
from .importing import ImportRound

# With no-store, the Back button would give an empty form.
recoverable = cache_control(private=True, no_cache=True)
_COPIES = {
    "to-inventory": ("areas_ha", "forest_inventory_ha"),
    "from-inventory": ("forest_inventory_ha", "areas_ha"),
}


@dataclass
class Editor:
    request: HttpRequest
    draft: Draft
    study: Study | None = None
    based_on: int = 0
    notices: list[str] = field(default_factory=list)
    member_notices: list[str] = field(default_factory=list)
    opened_member: str = ""  # the one that the last action was about
    own_revision: int = 0  # the last one that this same form has saved

    def _context(self) -> dict[str, Any]:
        # Once the national data is loaded, the notice on how to load it would be wrong.
        shown = (self.draft.get("edition", ""), default_code())
        return {
            "study": self.study,
            "based_on": self.based_on,
            "starter": all(editions.declared(code).is_example for code in shown),
        }

    def page(
        self, status: int = 200, file_problems: Sequence[Problem] = (), **extra: Any
    ) -> HttpResponse:
        checked, posted = Checked(self.draft), self.request.POST
        described = "described" in posted or "decrit" in self.request.GET
        described |= any(name.startswith(drafts.DESCRIBED) for name in self.draft)
        if (
            self.opened_member in checked.member_names
            and self.opened_member not in checked.members_in_form
        ):
            checked.members_in_form.append(self.opened_member)
        form = Form(self.draft, checked, checked.errors if posted else {})
        context = members.context(self.request, form, checked, self.opened_member)
        context |= form.context(described)  # last, since it carries whatever has no field
        context |= {
            "described": described,
            "heading": self.draft.get("title") if self.study else "Nouvelle étude",
            "notices": self.notices,
            "member_notices": self.member_notices,
            **(_outlook(checked) if posted or checked.content else {}),
            "unsaved": bool(posted),
            "from_files": _credits.from_files(self.draft),
            "file_problems": file_problems,
            "file_kind": posted.get("kind", ""),
        }
        return render(
            self.request, "studies/editor.html", context | self._context() | extra, status=status
        )

    def act(self) -> HttpResponse:
        action, _, subject = self.request.POST.get("action", "").partition(":")
        if {"answer", "restart"} & self.request.POST.keys():
            action = "import-review"
        if action == "save" and "file" in self.request.FILES:
            action = "import"  # a chosen file must not be left behind unread
        if action == "save":
            return self._save()
        try:
            if action == "import-edition":
                self._take_proposed_edition()
            if action in (
                "import",
                "import-review",
                "import-accept",
                "import-edition",
                "import-apply",
                "import-save",
            ):
                with _storage.writing():
                    return self._import(action)
            if action == "template":
                return self._template(subject)
        except _storage.DiskFull as error:
            self.notices.append(str(error))
            return self.page(classify(error)[0])
        except InvalidInput as error:
            return self.page(classify(error)[0], error.problems)
        if action.startswith("member-"):
            self._act_on_member(action, subject or self.request.POST.get("member", ""))
        if action == "estimate":
            self._take_estimate(subject or local_data.LAND_TAKE)
        if action in _COPIES:
            self._copy_forests(*_COPIES[action])
        return self.page()

    def _save(self) -> HttpResponse:
        self._retitle()
        content = Checked(self.draft).content
        if content is None:
            return self.page(400)
        try:
            return _once.answer(self.request, lambda: self._store(content))
        except services.Conflict as conflict:
            return self._conflict(conflict.latest)
        except InvalidInput as error:
            self.notices += [problem.message for problem in error.problems]
            return self.page(classify(error)[0])

    def _store(self, content: Content) -> HttpResponse:
        quotas.spend(visitors.identify(self.request), quotas.WRITES)
        if self.study is None:
            study, key = services.create(content)
            _once.note_save(self.request, study)
            return created(self.request, study, key)
        saved = selectors.revision(self.study)
        is_outdated = "entered_for" in saved.content or saved.is_from_earlier_engine
        if is_outdated or self.draft != _saved_draft(self.study):
            services.save(self.study, content, self.based_on)
        _once.note_save(self.request, self.study)
        _resuming.say_if_not_created(self.request, self.study)
        return redirect("study", self.study.pk)

    def _retitle(self) -> None:
        """A title that was only the list of a grouping's members gives way to its name."""
        scope: Draft = {
            name: self.draft[name] for name in ("territories", "edition") if name in self.draft
        }
        if (
            "name" in self.draft
            and (unnamed := Checked(scope).territory())
            and self.draft.get("title") == unnamed.name[:200]
        ):
            self.draft["title"] = self.draft["name"]

    def _conflict(self, latest: int) -> HttpResponse:
        study = self.study
        assert study
        study.revision = latest
        base = _saved_draft(study, min(self.based_on, latest)) if self.based_on else {}
        mine, theirs = self.draft, _saved_draft(study)
        self.draft, clashes = drafts.merge(base, mine, theirs)
        self.based_on = latest
        changed = [
            name
            for name in base | mine | theirs
            if name in clashes or theirs.get(name) not in (base.get(name), mine.get(name))
        ]
        names = Checked(self.draft).member_names
        rows = [
            (
                field_label(n, names),
                typed_in_words(n, theirs),
                typed_in_words(n, self.draft),
                n in clashes,
            )
            for n in changed
        ]
        return self.page(
            409,
            conflict=True,
            their_changes=rows,
            is_own=self.own_revision == latest,
            saved_meanwhile=_resuming.saved_meanwhile(latest),
        )

    def _import(self, action: str) -> HttpResponse:
        step = (ImportRound.start if action == "import" else ImportRound.resume)(
            self.request, self.draft
        )
        if step.outcome:
            members.check_room_for(step.figures(), self.draft)
        if action == "import-save" and step.outcome:
            self.draft = step.applied()
            return self._save()
        if action == "import-apply" and step.outcome:
            self.draft = step.applied()
            self.notices.append(
                f"Les valeurs de {step.file_name} sont dans le formulaire. Il reste à enregistrer."
            )
            return self.page()
        more = {"described": "described" in self.request.POST, "zoning_url": self._zoning_url(step)}
        return render(self.request, "studies/import.html", step.context() | self._context() | more)

    def _zoning_url(self, step: ImportRound) -> str:
        """Where a zoning is weighed: against the saved study or, with none, against the territory."""
        if self.study:
            return reverse("study-zoning", args=[self.study.pk])
        territory = step.checked.territory()
        if territory is None or territory.units.described.any():
            return reverse("zoning")
        own = carried(territory.catalog, step.checked.settings())
        return with_query(reverse("zoning"), {"territories": territory.code} | own)

    def _take_proposed_edition(self) -> None:
        territory = Checked(self.draft).territory()
        if not (territory and (proposed := ademe_site.proposed(territory))):
            return
        kept = upgrade.without_former_defaults(self.draft, territory.catalog.edition)
        moved = {"edition": proposed.edition, "territories": ", ".join(codes_today(territory))}
        self.draft = drafts.from_form({**proposed.references.default_choices, **kept, **moved})

    def _template(self, kind: str) -> HttpResponse:
        checked, kind = Checked(self.draft), "changes" if kind == "changes" else "areas"
        territory = checked.territory()
        content = template.build(kind, "xlsx", territory, checked.settings())
        return attachment(
            content, f"{amounts.KINDS[kind]} {territory.name if territory else ''}", "xlsx"
        )

    def _act_on_member(self, action: str, code: str) -> None:
        if action == "member-clear":
            self.draft = members.without(self.draft, code)
            return
        self.opened_member = code
        if action == "member-take":
            try:
                self.draft, self.member_notices = members.taken(self.request, self.draft, code)
            except InvalidInput as error:
                self.member_notices = [problem.message for problem in error.problems]

    def _take_estimate(self, setting: str) -> None:
        if text := _estimates(Checked(self.draft)).get(setting):
            ours = estimates()[setting]
            typed = {
                setting: text,
                f"notes.{setting}": ours.source,
                f"periods.{setting}": ours.period,
            }
            self.draft = drafts.from_form(self.draft | typed)

    def _copy_forests(self, source: str, target: str) -> None:
        usual = default_numbers(Checked(self.draft))
        for key in land.FORESTS:
            default = usual.get(f"{source}.{key}")
            if text := self.draft.get(f"{source}.{key}") or (
                default is not None and numbers.exact(default)
            ):
                self.draft[f"{target}.{key}"] = text


def _saved_draft(study: Study, number: int | None = None) -> Draft:
    return drafts.from_content(Content.parse(selectors.revision(study, number).content))


def _outlook(checked: Checked) -> dict[str, Any]:
    """The totals as they would be saved, each with its gap from the default, and the warnings."""
    if checked.content is None:
        return {"summary": f"Valeurs à corriger : {len(checked.errors)}.", "warnings": []}
    result = diagnose(checked.content.territory(), checked.content.settings, brief=True)

    def figure(key: str, unit: str) -> str:
        value, usual = (by_name(r["totals"], key) for r in (result, result["default"] or result))
        gap = 0 if None in (value, usual) else round(value - usual)
        text = number(value) if value is None else f"{number(value)} {unit}"
        return f"{text} ({number(gap, signed=True)})" if gap else text

    flow, stock = figure("sequestration_tco2e_per_year", "tCO₂e/an"), figure("stock_tc", "tC")
    return {
        "summary": f"Séquestration : {flow} · Stock : {stock}",
        "warnings": [w["message"] for w in result["warnings"]],
    }


def created(request: HttpRequest, study: Study, key: str, action: str = "") -> HttpResponse:
    response = access.admit(request, study, key, action)
    _resuming.ask_to_keep_link(request, "L’étude est enregistrée.")
    return response


def _is_same(saved: Draft, draft: Draft) -> bool:
    """Whether a draft is of the study that was saved: on its territory, with its title or all but its title."""
    typed = Checked(draft)
    then, now = Checked(saved).territory(), typed.territory()
    if not (then and now):
        return True
    if then.code != now.code:
        return False
    title = " ".join((draft.get("title") or now.name[:200]).split())
    retitled = typed.content and drafts.from_content(typed.content) | {"title": saved["title"]}
    return saved["title"] in (title, draft.get("name")) or retitled == saved


def _resumed(editor: Editor) -> Editor:
    """A form that has saved already goes on from there, unless it now describes another study."""
    if (earlier := _resuming.earlier_save(editor.request, editor.study)) is None:
        return editor
    if not (editor.study or _is_same(_saved_draft(earlier.study, earlier.revision), editor.draft)):
        return editor
    editor.study, editor.own_revision = earlier.study, earlier.revision
    if earlier.is_from_this_page:
        editor.based_on = max(editor.based_on, earlier.revision)
    return editor


@allows(file_bytes=formats.FILE_BYTES, counts_own_writes=True)
@recoverable
def new(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        return _resumed(Editor(request, _credits.from_form(request.POST))).act()
    if "lien" in request.GET:
        return _from_link(request)
    draft = drafts.from_form({name: request.GET.get(name, "") for name in ("territories", "name")})
    edition = page_edition(request, draft.get("territories", "").replace(",", " ").split())
    draft |= drafts.from_settings(page_settings(request, edition)) | {"edition": edition.edition}
    if territory := Checked(draft).territory():
        draft["title"] = territory.name[:200]
    return Editor(request, draft).page()


def _from_link(request: HttpRequest) -> HttpResponse:
    unit, width = request.GET.get("haies", ""), request.GET.get("largeur", "")
    data = {"url": request.GET["lien"], "hedges_unit": unit if unit in ("ha", "km") else None}
    try:
        width_m = _typed.number(width, "m") if width else None
    except numbers.NumberError as error:
        raise InvalidInput.at("largeur", str(error)) from error
    chosen = catalog(request.GET["edition"]) if request.GET.get("edition") else None
    found = link.read(chosen, link.LinkRequest.parse(data | {"hedge_width_m": width_m}))
    if found.unread_hedges is not None and unit != "non":
        return render(
            request,
            "studies/hedges.html",
            {"url": data["url"], "amount": found.unread_hedges, "edition": chosen},
        )
    content = Content.parse(
        {
            "territories": found.territory.code.split(","),
            "edition": found.territory.catalog.edition,
            "settings": found.settings,
        }
    ).completed()
    notices = [
        "Les valeurs du lien sont dans le formulaire.",
        *(note.message for note in found.warnings if note.code != ademe_site.PROPOSED),
    ]
    offer = {}
    if proposed := ademe_site.proposed(found.territory):
        offer = {
            "proposal": ademe_site.proposal(found.territory)[0],
            "proposal_url": with_query(
                request.path, request.GET.dict() | {"edition": proposed.edition}
            ),
        }
    return Editor(request, drafts.from_content(content), notices=notices).page(200, (), **offer)


@allows(file_bytes=formats.FILE_BYTES, counts_own_writes=True)
@recoverable
def edit(request: HttpRequest, pk: str) -> HttpResponse:
    if request.method != "POST":
        study, _ = access.unlock(request, Study, pk, write=True)
        return Editor(request, _saved_draft(study), study, study.revision).page()
    draft, based_on = _credits.from_form(request.POST), request.POST.get("based_on", "")
    try:
        study, _ = access.unlock(request, Study, pk, write=True)
        number = int(based_on[:7]) if based_on.isdecimal() else 0
        return _resumed(Editor(request, draft, study, number)).act()
    except (Http404, PermissionDenied) as refusal:
        notice = (
            f"{refusal} Votre saisie est intacte : vous pouvez l’enregistrer comme nouvelle étude."
        )
        return Editor(request, draft, notices=[notice]).page(
            404 if isinstance(refusal, Http404) else 403
        )


@allows(stores_nothing=True)
@require_POST
def preview(request: HttpRequest) -> JsonResponse:
    checked = Checked(drafts.from_form(request.POST))
    answer = {**_outlook(checked), "errors": checked.errors, "defaults": default_texts(checked)}
    return JsonResponse(answer)
