"""Loading the national edition from a terminal."""

import sys

from tqdm import tqdm

from . import services
from .download import SourceError
from .models import NATIONAL
from .published import NATIONAL_BYTES

HOW_TO_LOAD = (
    "Pour les 1 248 territoires, lancez « aldo refdata load » avec un accès à Internet, "
    "ou « aldo refdata load --source DOSSIER » avec une copie des fichiers."
)


def load_with_progress(source: str = "") -> bool:
    with tqdm(desc="Données nationales", total=NATIONAL_BYTES, unit="o", unit_scale=True) as bar:
        return services.load_national(services.fetcher(source, bar.update))


def load_if_possible() -> None:
    """Commands go on with the starter edition when the national one cannot be had."""
    if not services.is_loaded(NATIONAL):
        try:
            load_with_progress()
        except SourceError as error:
            notice = "Édition « starter » en service : cinq territoires d’exemple, aux chiffres arrondis."
            sys.stderr.write(f"Données nationales non chargées. {error}\n{notice}\n{HOW_TO_LOAD}\n")
