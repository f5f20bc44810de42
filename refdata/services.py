"""Loads editions, each in one transaction and at most once."""

import hashlib
import json
from collections.abc import Callable, Sequence

from django.conf import settings
from django.db import IntegrityError, transaction

from . import builtin, editions
from .download import PUBLISHERS, Fetcher, SourceError
from .editions import Declaration
from .models import Coefficient, Commune, CommuneFigures, Edition, LoadFailure, Quantity, Territory


def is_loaded(code: str) -> bool:
    return Edition.objects.filter(code=code).exists()


def fetcher(source: str = "", on_bytes: Callable[[int], object] = lambda count: None) -> Fetcher:
    chosen = source or settings.ALDO_SOURCE or PUBLISHERS
    return Fetcher(chosen, settings.ALDO_HOME / "downloads", on_bytes)


def load_starter() -> None:
    """Loads the editions that ship with the product."""
    for edition in editions.OLDEST_FIRST:
        if not edition.loader.files:
            load(edition, fetcher())


def load(edition: Declaration, source: Fetcher) -> bool:
    """Checks every file, then loads the edition unless it is there. Says whether it loaded it.

    A failure is recorded, for the pages to explain.
    """
    try:
        files = {file.name: source.fetch(file) for file in edition.loader.files}
    except SourceError as error:
        LoadFailure.objects.update_or_create(edition=edition.code, defaults={"cause": error.cause})
        raise
    if is_loaded(edition.code):
        return False
    return install(edition.code, edition.title, *edition.loader.build(edition, files))


def install(
    code: str,
    title: str,
    tables: builtin.Tables,
    territories: Sequence[Territory],
    communes: Sequence[Commune] = (),
    packed: bytes = b"",
) -> bool:
    content = [tables, [(t.code, t.population, t.total_area_ha, t.figures) for t in territories]]
    fingerprint = hashlib.sha256(json.dumps(content, sort_keys=True).encode() + packed).hexdigest()
    try:
        with transaction.atomic():
            edition = Edition.objects.create(code=code, title=title, fingerprint=fingerprint)
            _install_tables(edition, tables)
            for territory in territories:
                territory.edition = edition
            Territory.objects.bulk_create(territories, batch_size=500)
            for commune in communes:
                commune.edition_id = edition.pk
            Commune.objects.bulk_create(communes, batch_size=2000)
            if packed:
                CommuneFigures.objects.create(edition=edition, packed=packed)
    except IntegrityError:
        if not is_loaded(code):
            raise
        return False  # another process loaded it first
    return True


def _install_tables(edition: Edition, tables: builtin.Tables) -> None:
    described = editions.declared(edition.code).provenance
    declared = Quantity.objects.bulk_create(
        Quantity(edition=edition, code=code, **provenance._asdict())
        for code, provenance in described.items()
    )
    Coefficient.objects.bulk_create(
        Coefficient(quantity=quantity, key=key, value=value)
        for quantity in declared
        for key, value in tables.get(quantity.code, {}).items()
    )
