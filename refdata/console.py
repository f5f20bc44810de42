"""Loading the national editions from a terminal."""

import sys

from tqdm import tqdm

from . import editions, services
from .download import SourceError

HOW_TO_LOAD = (
    "Pour tous les territoires, lancez « aldo refdata load » avec un accès à Internet, "
    "ou « aldo refdata load --source DOSSIER » avec une copie des fichiers."
)


def load_with_progress(source: str = "", edition: str = editions.DEFAULTS[0].code) -> bool:
    declared = editions.declared(edition)
    size = declared.loader.size_bytes
    with tqdm(desc=f"Données nationales, {edition}", total=size, unit="o", unit_scale=True) as bar:
        return services.load(declared, services.fetcher(source, bar.update))


def missing() -> list[str]:
    codes = (edition.code for edition in editions.downloaded())
    return [code for code in codes if not services.is_loaded(code)]


def load_if_possible() -> None:
    """Commands go on with the editions that can be had."""
    for code in missing():
        try:
            load_with_progress(edition=code)
        except SourceError as error:
            notice = editions.declared(code).loader.terminal_notice
            sys.stderr.write(f"Données nationales non chargées. {error}\n{notice}\n{HOW_TO_LOAD}\n")
            return
