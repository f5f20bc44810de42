"""Secret keys in place of accounts: one lets its holder write, the other only read."""

import hashlib
import secrets
from enum import StrEnum
from typing import TypeVar

from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import Http404
from django.utils.crypto import constant_time_compare, salted_hmac

NO_ACCESS = "Ce contenu n’existe pas ou plus, ou bien son lien secret manque ou a été remplacé."


class Role(StrEnum):
    """What a key allows, from the most rights to the least."""

    OWNER = "owner"
    READER = "reader"


def new_key() -> str:
    return secrets.token_hex(20)


def new_id() -> str:
    return secrets.token_hex(8)


def digest(key: str) -> str:
    """A key's SHA-256. Keys are 160 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


class Keyed(models.Model):
    id = models.CharField(primary_key=True, max_length=16, default=new_id)
    edit_key_digest = models.CharField(max_length=64)
    # Kept readable, so that the owner can copy the read-only link at any time.
    share_key = models.CharField(max_length=40, default=new_key)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True

    def issue_edit_key(self) -> str:
        """Makes a new edit key and returns it. Only its digest is kept, once the caller saves the row."""
        key = new_key()
        self.edit_key_digest = digest(key)
        return key

    def replace_edit_key(self, key: str = "") -> str:
        """Replaces the edit key by `key` or a new one, and returns it. Of two requests at once, one gets 404."""
        key = key or new_key()
        rows = type(self)._default_manager.filter(pk=self.pk, edit_key_digest=self.edit_key_digest)
        if not rows.update(edit_key_digest=digest(key)):
            raise Http404(NO_ACCESS)
        self.edit_key_digest = digest(key)
        return key

    def replace_share_key(self) -> None:
        self.share_key = new_key()
        type(self)._default_manager.filter(pk=self.pk).update(share_key=self.share_key)

    def _digest_of(self, role: Role) -> str:
        return self.edit_key_digest if role == Role.OWNER else digest(self.share_key)

    def token(self, role: Role) -> str:
        """Stands for that role's key until it is replaced. The database alone cannot make one."""
        signed = f"{self.pk} {self._digest_of(role)}"
        return salted_hmac("aldo-web key token", signed, algorithm="sha256").hexdigest()

    def digest_behind(self, token: str) -> str | None:
        """The digest of the key that a token stands for, or None."""
        roles = (role for role in Role if constant_time_compare(token, self.token(role)))
        return next(map(self._digest_of, roles), None)

    def role(self, key_digest: str) -> Role | None:
        if secrets.compare_digest(key_digest, self.edit_key_digest):
            return Role.OWNER
        return Role.READER if secrets.compare_digest(key_digest, digest(self.share_key)) else None


K = TypeVar("K", bound=Keyed)


def unlock(
    model: type[K], pk: str, key_digest: str, *other_digests: str, write: bool = False
) -> tuple[K, Role]:
    """The best role that the digests give. A stranger learns nothing, not even that the row exists."""
    row = model._default_manager.filter(pk=pk).first() if pk.isalnum() else None
    roles = {row.role(digest) for digest in (key_digest, *other_digests)} if row else set()
    role = next((role for role in Role if role in roles), None)
    if not (row and role):
        raise Http404(NO_ACCESS)
    if write and role != Role.OWNER:
        raise PermissionDenied("Ce lien permet de lire, pas de modifier.")
    return row, role
