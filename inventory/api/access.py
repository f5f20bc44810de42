"""Keys come as `Authorization: Bearer <key>`."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from django.urls import reverse
from django.views.decorators.cache import never_cache
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.utils import extend_schema
from pydantic import BaseModel, Field, ValidationInfo, field_validator
from rest_framework.authentication import BaseAuthentication
from rest_framework.decorators import api_view, authentication_classes
from rest_framework.request import Request
from rest_framework.response import Response

from inventory.engine.validation import InvalidInput, Model, OneOf
from inventory.plumbing import keys

from .schemas import answers

K = TypeVar("K", bound=keys.Keyed)


class KeyChoice(Model):
    key: Annotated[str, OneOf(("edit", "share"))]
    # A client that draws the new edit key itself still has it if the answer is lost.
    edit_key: Annotated[str, Field(pattern="^[0-9a-f]{40}$")] | None = None

    @field_validator("edit_key")
    @classmethod
    def _replaces_edit_key(cls, edit_key: str | None, info: ValidationInfo) -> str | None:
        if edit_key and info.data.get("key") == "share":
            raise ValueError('Cette clé ne se donne qu’avec "key": "edit".')
        return edit_key


class NewKey(BaseModel):
    edit_key: str | None = None
    share_key: str | None = None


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


def new_links(request: Request, row: keys.Keyed, key: str) -> dict[str, str]:
    door = request.build_absolute_uri(reverse(f"{row._meta.model_name}-open", args=[row.pk]))
    both = {"edit": key, "share": row.share_key}
    return {f"{role}_key": k for role, k in both.items()} | {
        f"{role}_url": f"{door}#{k}" for role, k in both.items()
    }


@extend_schema(summary="Replace a key", request=KeyChoice, responses=answers(NewKey, 403, 404))
@keyed("POST")
def replace_key(request: Request, pk: str, model: type[keys.Keyed]) -> Response:
    found, _ = unlock(request, model, pk, write=True)
    choice = KeyChoice.parse(request.data)
    if choice.edit_key == found.share_key:
        raise InvalidInput.at("edit_key", "Cette clé est déjà celle du lien de lecture.")
    if choice.key == "edit":
        return Response({"edit_key": found.replace_edit_key(choice.edit_key or "")})
    found.replace_share_key()
    return Response({"share_key": found.share_key})
