from django.urls import path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.negotiation import DefaultContentNegotiation

from . import diagnostics, references

app_name = "api"
urlpatterns = [
    path("territories/", diagnostics.search, name="search"),
    path("territories/<str:code>/", diagnostics.detail),
    path("territories/<str:code>/diagnostic/", diagnostics.diagnostic, name="diagnostic"),
    path("diagnostics/", diagnostics.diagnostics),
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
