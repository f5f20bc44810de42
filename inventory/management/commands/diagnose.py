import json
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from inventory import jsontext
from inventory.diagnostics import DiagnosticRequest, diagnose, parse_request
from inventory.management.base import UserCommand
from inventory.reports import terminal
from inventory.reports.report import Report
from refdata.console import load_if_possible


class Command(UserCommand):
    help = "Calcule le diagnostic d’un EPCI ; plusieurs SIREN forment un groupement."

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        # Here --settings names the user's file, not Django's settings module.
        return super().create_parser(prog_name, subcommand, conflict_handler="resolve", **kwargs)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.set_defaults(settings=None)
        parser.add_argument("sirens", nargs="+", metavar="SIREN")
        parser.add_argument(
            "--settings",
            dest="settings_file",
            type=Path,
            metavar="FILE.json",
            help="réglages, en JSON",
        )
        parser.add_argument("--format", choices=["table", "json"], default="table")
        parser.add_argument("--out", type=Path, help="fichier à écrire")
        parser.add_argument("--edition", help="par défaut, l’édition nationale si elle est chargée")

    def handle(self, *args: Any, **options: Any) -> None:
        if not options["edition"]:
            load_if_possible()
        path = options["settings_file"]
        data = {
            "territories": options["sirens"],
            "edition": options["edition"],
            "settings": jsontext.loads(path.read_bytes()) if path else {},
        }
        request, territory = parse_request(DiagnosticRequest, data)
        result = diagnose(territory, request.settings)
        if options["format"] == "json":
            self.deliver(json.dumps(result, ensure_ascii=False, indent=2) + "\n", options["out"])
        else:
            self.deliver(terminal.text(Report(result)), options["out"])
