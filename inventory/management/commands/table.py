from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from inventory.comparison import _national_table
from inventory.comparison.ranking import MOVING
from inventory.engine.settings import Settings
from inventory.management.base import _SettingsCommand
from inventory.reports.exports import _format_of, _national_table as _files
from refdata import console, editions


class Command(_SettingsCommand):
    help = (
        "Écrit le tableau de tous les EPCI ou de toutes les communes, classe par classe. "
        f"Ses réglages sont ceux qui valent partout : {', '.join(MOVING)}."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("level", choices=_national_table.LEVELS, help="une ligne pour chacun")
        parser.add_argument(
            "--within", metavar="CODE", help="reg-28, dep-14 ou un SIREN ; par défaut, la France"
        )
        parser.add_argument("--edition", help=f"par défaut, {editions.LATEST}")
        parser.add_argument(
            "--out", type=Path, required=True, help=f"fichier à écrire, en {_extensions()}"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        out = options["out"]
        name = _format_of(out.name.lower(), _files.WRITERS)
        if not name:
            raise CommandError(f"{out} : son nom doit finir par {_extensions()}.")
        settings = Settings.parse(self._settings(options))
        console._load_for(options["edition"])
        table = _national_table.build(
            options["level"], options["within"], options["edition"], settings
        )
        if name == _files.GEOJSON and not _files.can_be_drawn(table):
            _load_outlines(table)
        if not len(table):
            self.stderr.write("Aucun EPCI n’y a la plupart de ses communes : le tableau est vide.")
        with out.open("wb") as stream:
            _files.WRITERS[name](table, stream)


def _extensions() -> str:
    return ", ".join(f".{name}" for name in _files.WRITERS)


def _load_outlines(table: _national_table.NationalTable) -> None:
    console._load_outlines()
    if not _files.can_be_drawn(table):
        raise CommandError(
            f"Les contours de l’édition {table.catalog.edition} ne sont pas chargés."
        )
