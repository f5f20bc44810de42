"""Loading the national editions from a terminal."""

import sys
from collections.abc import Callable

from tqdm import tqdm

from . import editions, loaded, services
from .download import SourceError

HOW_TO_LOAD = (
    "Pour tous les territoires, lancez « aldo refdata load » avec un accès à Internet, "
    "ou « aldo refdata load --source DOSSIER » avec une copie des fichiers."
)
HOW_TO_RETRY = "Pour réessayer, lancez « aldo refdata load » avec un accès à Internet, ou avec « --source DOSSIER »."


def say(note: str) -> None:
    sys.stderr.write(f"{note}\n")


def load_with_progress(
    source: str = "",
    edition: str = editions.DEFAULTS[0].code,
    on_progress: Callable[[float], object] = lambda share: None,
    tell: services.Say = say,
) -> bool:
    """Loads an edition under a progress bar. `on_progress` gets the share downloaded, `tell` a success's notes."""
    declared, notes = editions.declared(edition), list[str]()
    size = declared.loader.size_bytes
    title = f"Données nationales, {edition}"
    # The delay keeps a bar from showing for an optional edition that fails at once.
    delay_s = 0.5 if declared.loader.is_optional else 0
    with tqdm(desc=title, total=size, unit="o", unit_scale=True, delay=delay_s) as bar:

        def advance(count: int) -> None:
            bar.total = total = max(size, bar.n + count, 1)
            bar.update(count)
            on_progress(bar.n / total)

        is_new = services.load(declared, services.fetcher(source, advance), notes.append)
        bar.total = bar.n  # the declared size may have been a guess
    for note in notes:
        tell(note)
    return is_new


def missing(wanted: str | None = None) -> list[str]:
    """The editions to load before going on. An optional one is among them only if it is `wanted`."""
    needed = (e for e in editions.downloaded() if not e.loader.is_optional or e.code == wanted)
    return [edition.code for edition in needed if not services.is_loaded(edition.code)]


def load_if_possible(wanted: str | None = None) -> None:
    """Loads the missing editions, and only reports a failure: commands go on with those that can be had."""
    for code in missing(wanted):
        try:
            load_with_progress(edition=code)
        except SourceError as error:
            say(failure_text(editions.declared(code), error))
            return


def _load_for(edition: str | None) -> None:
    """Loads what a command on that edition needs. The examples need nothing."""
    if not (edition and editions.declared(edition).is_example):
        load_if_possible(edition)


def _load_outlines() -> None:
    """Loads the missing outlines under a progress bar, and only reports a failure."""
    from . import outlines  # nothing else needs the geometry library

    try:
        with tqdm(desc="Contours", total=1, bar_format="{l_bar}{bar}", delay=0.5) as bar:
            outlines.load(services.fetcher(), lambda share: bar.update(share - bar.n))
            bar.update(1 - bar.n)
    except SourceError as error:
        say(f"Contours non chargés. {error}")
    loaded.refresh()


def failure_text(edition: editions.Declaration, error: SourceError) -> str:
    notice = edition.loader.terminal_notice
    if edition.loader.is_optional:
        return f"Édition {edition.code} non chargée. {error}\n{notice} {HOW_TO_RETRY}"
    return f"Données nationales non chargées. {error}\n{notice}\n{HOW_TO_LOAD}"
