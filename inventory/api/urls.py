from django.urls import path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.negotiation import DefaultContentNegotiation

from inventory.caching import cached
from inventory.models import Job, Study

from . import (
    access,
    comparisons,
    diagnostics,
    exports,
    grids,
    imports,
    jobs,
    plans,
    references,
    studies,
)

app_name = "api"
urlpatterns = [
    path("territories/", diagnostics.search, name="search"),
    path("territory-lists/", diagnostics.resolve, name="territory-lists"),
    path("territories/<str:code>/", diagnostics.detail),
    path("territories/<str:code>/communes/", diagnostics.communes),
    path(
        "territories/<str:code>/communes.<csv:name>",
        diagnostics.communes_export,
        name="communes-file",
    ),
    path("territories/<str:code>/diagnostic/", cached(diagnostics.diagnostic), name="diagnostic"),
    path("diagnostics/", diagnostics.diagnostics, name="diagnostics"),
    path("territories/<str:code>/templates/<kind:kind>.<template:extension>", imports.blank),
    path("territories/<str:code>/export.<export:name>", exports.territory, name="export"),
    path("territories/<str:code>/similar/", comparisons.alike),
    path("diagnostics/export.<export:name>", exports.diagnostic, name="diagnostics-file"),
    path("territories/<str:code>/actions/", plans.actions),
    path("trajectories/", plans.trajectories, name="trajectories"),
    path("comparisons/", comparisons.compare, name="comparisons"),
    path("comparisons/export.<tables:name>", comparisons.compare_file, name="comparisons-file"),
    path("rankings/", comparisons.rankings),
    path("rankings/export.<tables:name>", comparisons.rankings_file, name="rankings-file"),
    path("outlines/", comparisons.outlines_state),
    path("outlines/epci.geojson", comparisons.outlines_file, name="outlines"),
    path("grids/", grids.start, name="grid-new"),
    path("grids/example/", grids.example, name="grid-example"),
    path("grids/parameters/<parameters:name>.csv", grids.parameters, name="grid-parameters"),
    path("grids/<str:pk>/series/", grids.series),
    path("grids/<str:pk>/changes/", grids.changes),
    path("batches/", jobs.start_batch, name="batch"),
    path("jobs/<str:pk>/", jobs.job),
    path("jobs/<str:pk>/cancel/", jobs.cancel),
    path("jobs/<str:pk>/keys/", access.replace_key, {"model": Job}),
    path("jobs/<str:pk>/files/<str:name>", jobs.file, name="job-file"),
    path("imports/areas/", imports.areas, name="import-areas"),
    path("imports/changes/", imports.changes, name="import-changes"),
    path("imports/link/", imports.read_link),
    path("studies/", studies.create),
    path("studies/import/", studies.load, name="study-import"),
    path("studies/<str:pk>/", studies.study),
    path("studies/<str:pk>/export.json", studies.export),
    path("studies/<str:pk>/export.<export:name>", exports.study),
    path("studies/<str:pk>/revisions/<int:number>/export.<export:name>", exports.revision),
    path("studies/<str:pk>/duplicate/", studies.duplicate),
    path("studies/<str:pk>/upgrade/", studies.upgraded),
    path("studies/<str:pk>/communes/", studies.communes),
    path("studies/<str:pk>/keys/", access.replace_key, {"model": Study}),
    path("studies/<str:pk>/revisions/", studies.revisions),
    path("studies/<str:pk>/revisions/<int:number>/", studies.revision),
    path("studies/<str:pk>/revisions/<int:number>/compare/<int:other>/", studies.compare),
    path("studies/<str:pk>/revisions/<int:number>/restore/", studies.restore),
    path("studies/<str:pk>/revisions/<int:number>/retry/", studies.retry),
    path("references/", references.tables, name="references"),
    path("references/<str:code>/", references.table),
    path(
        "schema/",
        SpectacularAPIView.as_view(content_negotiation_class=DefaultContentNegotiation),
        name="schema",
    ),
    # The split view keeps its script out of the page, as the security policy requires.
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
]
