from django.contrib import admin
from django.urls import include, path

from inventory.serving import converters

converters.register()
admin.site.site_header = admin.site.site_title = "aldo-web"

urlpatterns = [
    path("", include("inventory.legacy.views")),
    path("", include("inventory.web.urls")),
    path("api/v1/", include("inventory.api.urls")),
    path("admin/", admin.site.urls),
]

handler400 = "inventory.web.errors.bad_request"
handler403 = "inventory.web.errors.forbidden"
handler404 = "inventory.web.errors.not_found"
handler500 = "inventory.web.errors.server_error"
