"""Keys come as `Authorization: Bearer <key>`."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.views.decorators.cache import never_cache
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.decorators import api_view, authentication_classes
from rest_framework.request import Request

from inventory import keys

K = TypeVar("K", bound=keys.Keyed)


class BearerKey(BaseAuthentication):
    """There are no users: `request.auth` is the key's digest, to be checked against a row."""

    def authenticate(self, request: Request) -> tuple[None, str]:
        scheme, _, key = request.headers.get("Authorization", "").partition(" ")
        return None, keys.digest(key.strip() if scheme.lower() == "bearer" else "")


class _Scheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = BearerKey
    name = "key"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "An edit key or a share key"}


def unlock(
    request: Request, model: type[K], pk: str, *, write: bool = False
) -> tuple[K, keys.Role]:
    return keys.unlock(model, pk, str(request.auth), write=write)


def keyed(*methods: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Makes a view that takes a key, and whose answers no cache keeps."""
    return lambda view: never_cache(api_view(methods)(authentication_classes([BearerKey])(view)))
