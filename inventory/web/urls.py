from django.urls import path, re_path
from django.views.decorators.cache import never_cache

from inventory.models import Job, Study

from . import _pasting, access, ademe, comparing, explorer, grouping, health, jobs, pages, search
from ._once import once
from .grids import forms as grid_forms
from .grids import results as grid
from .plans import follow_up
from .plans import views as plans
from .studies import editor, moving, portfolio, reusing
from .studies import views as studies

urlpatterns = [
    path("", search.home, name="home"),
    path("epci/<str:code>", pages.diagnostic, name="diagnostic"),
    path("epci/<str:code>/", pages.diagnostic),
    re_path(r"^epci/\d+/[\w-]+/?$", ademe.follow),
    re_path(r"^(?:commune/\w+|regroupement)(?:/[\w-]+)?/?$", ademe.follow),
    path("territoire/<str:code>", pages.diagnostic, name="grouping"),
    path("territoire/<str:code>/communes", pages.communes, name="communes"),
    path("comparer", comparing.compare, name="compare"),
    path("comparer/export.<tables:name>", comparing.compare_file, name="compare-file"),
    path("regrouper", grouping.group, name="group"),
    path("explorer", explorer.explore, name="explorer"),
    path("explorer/carte.json", explorer.map_figure, name="map"),
    path("explorer/contours", explorer.prepare_map, name="outlines"),
    path("grille", grid_forms.new, name="grid-new"),
    path("grille/<str:pk>", grid.show, name="grid"),
    path("grille/<str:pk>/stock.tif", grid.stock, name="grid-stock"),
    path("lots", jobs.new_batch, name="batch"),
    path("traitements/<str:pk>", jobs.show, name="job"),
    path("traitements/<str:pk>/ouvrir", never_cache(access.door), {"model": Job}, name="job-open"),
    path(
        "traitements/<str:pk>/partager",
        never_cache(once(access.share)),
        {"model": Job},
        name="job-share",
    ),
    path("traitements/<str:pk>/annuler", jobs.cancel, name="job-cancel"),
    path("traitements/<str:pk>/supprimer", jobs.delete, name="job-delete"),
    path("traitements/<str:pk>/fichiers/<str:name>", jobs.file, name="job-file"),
    path("methode", pages.method, name="method"),
    path("etudes", portfolio.show, name="studies"),
    path("etudes/actualiser", portfolio.update, name="studies-update"),
    path("etudes/exporter", portfolio.export, name="studies-export"),
    path("etudes/emporter", portfolio.take_away, name="studies-file"),
    path("etudes/nouvelle", editor.new, name="study-new"),
    path("etudes/apercu", editor.preview, name="study-preview"),
    path("etudes/coller", _pasting.paste, name="paste"),
    path("etudes/importer", portfolio.bring_in, name="study-import"),
    path("etudes/<str:pk>", studies.show, name="study"),
    path("etudes/<str:pk>/ouvrir", never_cache(access.door), {"model": Study}, name="study-open"),
    path(
        "etudes/<str:pk>/partager",
        never_cache(once(access.share)),
        {"model": Study},
        name="study-share",
    ),
    path("etudes/<str:pk>/modifier", editor.edit, name="study-edit"),
    path("etudes/<str:pk>/historique", studies.history, name="study-history"),
    path("etudes/<str:pk>/comparer", studies.compare, name="study-compare"),
    path("etudes/<str:pk>/restaurer", studies.restore, name="study-restore"),
    path("etudes/<str:pk>/nommer", studies.name_revision, name="study-name"),
    path("etudes/<str:pk>/relancer", studies.retry, name="study-retry"),
    path("etudes/<str:pk>/dupliquer", studies.duplicate, name="study-duplicate"),
    path("etudes/<str:pk>/reutiliser", reusing.reused, name="study-reuse"),
    path("etudes/<str:pk>/confirmer", reusing.confirm, name="study-confirm"),
    path("etudes/<str:pk>/actualiser", moving.upgraded, name="study-upgrade"),
    path("etudes/<str:pk>/communes", studies.communes, name="study-communes"),
    path("etudes/<str:pk>/communes.<csv:name>", studies.communes, name="study-communes-file"),
    path("etudes/<str:pk>/supprimer", studies.delete, name="study-delete"),
    path("etudes/<str:pk>/oublier", studies.forget, name="study-forget"),
    path("etudes/<str:pk>/export.json", studies.export, name="study-archive"),
    path("etudes/<str:pk>/export.<study_export:name>", studies.file, name="study-file"),
    path("plans/nouveau", plans.new, name="plan-new"),
    path("plans/apercu", plans.preview, name="plan-preview"),
    path("etudes/<str:pk>/suivi", follow_up.tab, name="study-follow-up"),
    path("etudes/<str:pk>/plans", plans.show, name="study-plans"),
    path("etudes/<str:pk>/plans/<int:position>", plans.edit, name="study-plan"),
    path("etudes/<str:pk>/plans/<int:position>/retirer", plans.remove, name="study-plan-remove"),
    path("etudes/<str:pk>/plans/<int:position>/adopter", plans.adopt, name="study-plan-adopt"),
    path(
        "etudes/<str:pk>/plans/<int:position>/confirmer", plans.confirm, name="study-plan-confirm"
    ),
    path("etudes/<str:pk>/plans/recalculer", plans.recompute, name="study-plans-recompute"),
    path("healthz", health.alive),
    path("readyz", health.ready),
]
