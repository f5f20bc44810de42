from django.urls import path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.negotiation import DefaultContentNegotiation

from . import diagnostics, imports, references, studies

app_name = "api"
urlpatterns = [
    path("territories/", diagnostics.search, name="search"),
    path("territories/<str:code>/", diagnostics.detail),
    path("territories/<str:code>/diagnostic/", diagnostics.diagnostic, name="diagnostic"),
    path("diagnostics/", diagnostics.diagnostics),
    re_path(
        r"^territories/(?P<code>[^/]+)/templates/(?P<kind>areas|changes)\.(?P<extension>xlsx|csv)$",
        imports.blank,
    ),
    path("imports/areas/", imports.areas, name="import-areas"),
    path("imports/changes/", imports.changes, name="import-changes"),
    path("imports/link/", imports.read_link),
    path("studies/", studies.create),
    path("studies/import/", studies.load, name="study-import"),
    path("studies/<str:pk>/", studies.study),
    path("studies/<str:pk>/export.json", studies.export),
    path("studies/<str:pk>/duplicate/", studies.duplicate),
    path("studies/<str:pk>/keys/", studies.replace_key),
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
