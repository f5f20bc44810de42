"""Loading the national editions from a terminal."""

import sys
from collections.abc import Callable

from tqdm import tqdm

from . import services
from .download import Fetcher, SourceError
from .models import COMMUNES, NATIONAL
from .published import COMMUNE_BYTES, NATIONAL_BYTES

HOW_TO_LOAD = (
    "Pour tous les territoires, lancez « aldo refdata load » avec un accès à Internet, "
    "ou « aldo refdata load --source DOSSIER » avec une copie des fichiers."
)
# In the order in which they load: each one's loader, the bytes that it reads, and what serves without it.
EDITIONS: dict[str, tuple[Callable[[Fetcher], bool], int, str]] = {
    NATIONAL: (
        services.load_national,
        NATIONAL_BYTES,
        "Édition « starter » en service : cinq territoires d’exemple, aux chiffres arrondis.",
    ),
    COMMUNES: (
        services.load_communes,
        NATIONAL_BYTES + COMMUNE_BYTES,
        f"Édition {NATIONAL} en service, sans {COMMUNES} : les périmètres sont ceux de 2018.",
    ),
}


def load_with_progress(source: str = "", edition: str = NATIONAL) -> bool:
    load, size, _ = EDITIONS[edition]
    with tqdm(desc=f"Données nationales, {edition}", total=size, unit="o", unit_scale=True) as bar:
        return load(services.fetcher(source, bar.update))


def missing() -> list[str]:
    return [edition for edition in EDITIONS if not services.is_loaded(edition)]


def load_if_possible() -> None:
    """Commands go on with the editions that can be had."""
    for edition in missing():
        try:
            load_with_progress(edition=edition)
        except SourceError as error:
            notice = EDITIONS[edition][2]
            sys.stderr.write(f"Données nationales non chargées. {error}\n{notice}\n{HOW_TO_LOAD}\n")
            return
