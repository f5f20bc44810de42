from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from inventory.engine.french import counted
from inventory.engine.validation import InvalidInput
from refdata import citepa, console, editions, services
from refdata.catalog import catalog
from refdata.download import SourceError
from refdata.editions.citepa_2023 import COVER_YEAR
from refdata.models import Territory

_UNCHANGED = "Les données déjà chargées sont inchangées."
_YEARS = range(2000, 2101)


class Command(BaseCommand):
    help = "Télécharge, vérifie et charge les données de référence."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("action", choices=["load"], help="load : les éditions nationales, ou la vôtre")
        add("--source", default="", help="dossier ou adresse d’un miroir")
        files = ", ".join(citepa.FILE_NAMES)
        add("--from", dest="folder", metavar="DOSSIER", help=f"votre édition : dossier de {files}")
        add("--name", metavar="CODE", help="avec --from : le code de votre édition")
        year = f"avec --from : l’année de l’occupation des sols, par défaut {COVER_YEAR}"
        add("--year", type=int, metavar="ANNÉE", help=year)

    def handle(self, *args: Any, **options: Any) -> None:
        source, own = options["source"], [options[name] for name in ("folder", "name", "year")]
        if own == [None] * len(own):
            for edition in editions.downloaded():
                self._load_published(edition, source)
            return
        try:
            self._load_own(source, *own)
        except InvalidInput as error:
            raise CommandError(f"Rien n’est chargé.\n{error}") from error

    def _load_published(self, edition: editions.Declaration, source: str) -> None:
        try:
            is_new = console.load_with_progress(source, edition.code)
        except SourceError as error:
            if not edition.loader.is_optional:
                raise CommandError(f"Édition {edition.code} : {error} {_UNCHANGED}") from error
            self.stderr.write(console.failure_text(edition, error))
            return
        count = Territory.objects.filter(edition__code=edition.code).count()
        state = "chargée" if is_new else "déjà chargée, rien n’a changé"
        self.stdout.write(f"Édition {edition.code} {state} : {count} territoires.")

    def _load_own(
        self, source: str, folder: str | None, code: str | None, year: int | None
    ) -> None:
        if folder is None or code is None:
            raise CommandError("Votre édition demande à la fois --from DOSSIER et --name CODE.")
        if year is not None and year not in _YEARS:
            raise InvalidInput.at("--year", f"Une année est attendue, comme {COVER_YEAR}.")
        if not (path := Path(folder).expanduser()).is_dir():
            raise InvalidInput.at("--from", f"{folder} n’est pas un dossier.")
        services.check_free(code)
        for needed in console.missing():  # for today's communes and EPCIs
            self._load_published(editions.declared(needed), source)
        edition = editions.hosted(code, year or COVER_YEAR)
        services.load_from_folder(edition, path, self.stderr.write)
        loaded = catalog(code)
        assert loaded.coverage
        self.stdout.write(
            f"Édition {code} chargée : {counted(int(loaded.coverage.held.sum()), 'commune')}, "
            f"{counted(len(loaded.places), 'territoire')} en entier. Les pages la datent de "
            f"{edition.period('land_cover')}, et ses changements de {edition.period('cover_changes')}."
        )
