from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from refdata import editions
from refdata.console import load_with_progress
from refdata.download import SourceError
from refdata.models import Territory


class Command(BaseCommand):
    help = "Télécharge, vérifie et charge les données de référence."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=["load"], help="load : les éditions nationales")
        parser.add_argument("--source", default="", help="dossier ou adresse d’un miroir")

    def handle(self, *args: Any, **options: Any) -> None:
        for edition in (declared.code for declared in editions.downloaded()):
            try:
                loaded = load_with_progress(options["source"], edition)
            except SourceError as error:
                kept = "Les données déjà chargées sont inchangées."
                raise CommandError(f"Édition {edition} : {error} {kept}") from error
            count = Territory.objects.filter(edition__code=edition).count()
            state = "chargée" if loaded else "déjà chargée, rien n’a changé"
            self.stdout.write(f"Édition {edition} {state} : {count} territoires.")
