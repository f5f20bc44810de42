from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from refdata.console import load_with_progress
from refdata.download import SourceError
from refdata.models import NATIONAL, Territory


class Command(BaseCommand):
    help = "Télécharge, vérifie et charge les données de référence."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=["load"], help="load : l’édition nationale")
        parser.add_argument("--source", default="", help="dossier ou adresse d’un miroir")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            loaded = load_with_progress(options["source"])
        except SourceError as error:
            raise CommandError(f"{error} Les données déjà chargées sont inchangées.") from error
        count = Territory.objects.filter(edition__code=NATIONAL).count()
        state = "chargée" if loaded else "déjà chargée, rien n’a changé"
        self.stdout.write(f"Édition {NATIONAL} {state} : {count} territoires.")
