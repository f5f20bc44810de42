from django.urls import path

from . import pages

urlpatterns = [
    path("", pages.home, name="home"),
    path("epci/<str:code>", pages.diagnostic, name="diagnostic"),
    path("epci/<str:code>/", pages.diagnostic),
    path("methode", pages.method, name="method"),
]
