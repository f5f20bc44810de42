"""Loads editions, each in one transaction and at most once."""

import hashlib
import json
import logging
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from django.conf import settings
from django.db import IntegrityError, transaction

from inventory.engine.rules import Provenance
from inventory.engine.validation import InvalidInput, quote

from . import builtin, citepa, editions, loaded
from .download import PUBLISHERS, Fetcher, SourceError
from .editions.declaration import Built, Declaration
from .models import Coefficient, Commune, CommuneFigures, Edition, LoadFailure, Quantity, Territory

logger = logging.getLogger(__name__)
Say = Callable[[str], object]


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


def load(edition: Declaration, source: Fetcher, say: Say = logger.warning) -> bool:
    """Checks every file, then loads the edition unless it is there. Says whether it loaded it.

    A failure is recorded, for the pages to explain. `say` gets what is worth knowing of a success.
    """
    is_optional = edition.loader.is_optional
    if is_optional and is_loaded(edition.code):
        return False
    files = {}
    try:
        files = {file.name: source.fetch(file) for file in edition.loader.files}
        return not is_loaded(edition.code) and store(edition, _built(edition, files), say)
    except SourceError as error:
        LoadFailure.objects.update_or_create(edition=edition.code, defaults={"cause": error.cause})
        raise
    finally:
        # An optional edition's files are large and, with no checksum, may be the cause of a failed check.
        for file in edition.loader.files if is_optional and files else ():
            source.discard(file)


def _built(edition: Declaration, files: Mapping[str, bytes]) -> Built:
    try:
        return edition.loader.build(edition, files)
    except InvalidInput as error:
        shown = " ".join(str(problem)[:300] for problem in error.problems[:3])
        raise SourceError(f"Les fichiers n’ont pas la forme attendue. {shown}") from error


def load_from_folder(edition: Declaration, folder: Path, say: Say = logger.warning) -> None:
    """Loads a host's own edition. Raises InvalidInput with every problem of its files."""
    check_free(edition.code)
    files = {}
    for name in citepa.FILE_NAMES:
        with suppress(OSError):  # the loader reports it, with the problems of the others
            files[name] = (folder / name).read_bytes()
    if not store(edition, edition.loader.build(edition, files), say):
        check_free(edition.code)


def check_free(code: str) -> None:
    """Raises InvalidInput unless a host's edition can take this code."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,49}", code):
        message = "Il faut 50 caractères au plus : lettres sans accent, chiffres, tirets."
    elif code.lower() in (editions.LATEST, *(edition.code for edition in editions.OLDEST_FIRST)):
        message = f"{quote(code)} est un nom réservé : choisissez-en un autre."
    elif Edition.objects.filter(code__iexact=code).exists():
        message = (
            f"L’édition {quote(code)} existe déjà. Elle n’est jamais remplacée, car des études "
            "peuvent reposer sur elle : choisissez un autre nom."
        )
    else:
        return
    raise InvalidInput.at("--name", message)


def install(
    code: str,
    title: str,
    tables: builtin.Tables,
    territories: Sequence[Territory],
    communes: Sequence[Commune] = (),
    packed: bytes = b"",
) -> bool:
    edition = replace(editions.declared(code), title=title)
    return store(edition, Built(tables, territories, communes, packed))


def store(edition: Declaration, built: Built, say: Say = logger.warning) -> bool:
    """Says whether it stored the edition, which another process may have done first."""
    figures = [(t.code, t.population, t.total_area_ha, t.figures) for t in built.territories]
    content = json.dumps([built.tables, figures], sort_keys=True).encode() + built.packed
    try:
        with transaction.atomic():
            row = Edition.objects.create(
                code=edition.code,
                title=edition.title,
                fingerprint=hashlib.sha256(content).hexdigest(),
                is_partial=built.is_partial,
                follows=edition.follows,
                cover_year=edition.cover_year,
            )
            _install_tables(row, edition.provenance, built.tables)
            for territory in built.territories:
                territory.edition = row
            Territory.objects.bulk_create(built.territories, batch_size=500)
            for commune in built.communes:
                commune.edition_id = row.pk
            Commune.objects.bulk_create(built.communes, batch_size=2000)
            if built.packed:
                CommuneFigures.objects.create(edition=row, packed=built.packed)
    except IntegrityError:
        if not is_loaded(edition.code):
            raise
        return False
    finally:
        loaded.refresh()
    for note in built.notes:
        say(f"Édition {edition.code} : {note}")
    return True


def _install_tables(
    edition: Edition, described: Mapping[str, Provenance], tables: builtin.Tables
) -> None:
    declared = Quantity.objects.bulk_create(
        Quantity(edition=edition, code=code, **provenance._asdict())
        for code, provenance in described.items()
    )
    Coefficient.objects.bulk_create(
        Coefficient(quantity=quantity, key=key, value=value)
        for quantity in declared
        for key, value in tables.get(quantity.code, {}).items()
    )
