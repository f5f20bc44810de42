import json
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.http import Http404

from inventory.diagnostics import DiagnosticRequest, diagnose, parse_request
from inventory.engine.result import Result
from inventory.geography import newest
from inventory.management.base import _SettingsCommand, edition_help
from inventory.reports import terminal
from inventory.reports.exports import EXPORTS, _format_of, export, file_name
from inventory.reports.report import Report
from inventory.studies import selectors
from inventory.studies.models import Study
from refdata import console


class Command(_SettingsCommand):
    help = "Calcule le diagnostic d’un EPCI ; plusieurs SIREN forment un groupement."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "sirens", nargs="*", metavar="SIREN", help="ou com-07010, dep-07, reg-84, france"
        )
        parser.add_argument("--study", metavar="ID", help="une étude enregistrée, au lieu de SIREN")
        parser.add_argument("--revision", type=int, help="par défaut, sa dernière révision")
        parser.add_argument(
            "--format",
            choices=["table", "json", *EXPORTS],
            help="par défaut, selon --out, ou table",
        )
        parser.add_argument("--out", type=Path, help="fichier à écrire")
        parser.add_argument("--edition", help=edition_help())
        parser.add_argument("--name", help="nom à donner au territoire")

    def handle(self, *args: Any, **options: Any) -> None:
        form, out = options["format"], options["out"]
        form = form or (out and _format_of(out.name, ("json", *EXPORTS)))
        result = (
            _saved(options) if options["study"] else _computed(options, self._settings(options))
        )
        if form in EXPORTS:
            content = export(result, form)
        elif form == "json":
            content = f"{json.dumps(result, ensure_ascii=False, indent=2)}\n".encode()
        else:
            content = terminal.text(Report(result, newest=newest.of_result(result))).encode()
        if form in ("xlsx", "docx", "pptx") and not out:
            out = Path(file_name(f"aldo {result['territory']['name']}", form))
            if out.exists():
                raise CommandError(f"{out} existe déjà : nommez le fichier à écrire avec --out.")
            self.stdout.write(str(out))
        if out:
            out.write_bytes(content)
        else:
            self.stdout.write(content.decode(), ending="")


def _computed(options: dict[str, Any], settings: Any) -> Result:
    console._load_for(options["edition"])
    data = {
        "territories": options["sirens"],
        "name": options.get("name"),
        "edition": options["edition"],
        "settings": settings,
    }
    request, territory = parse_request(DiagnosticRequest, data)
    return diagnose(territory, request.settings)


def _saved(options: dict[str, Any]) -> Result:
    """A study's saved result. No key is asked for: whoever runs this can read the database."""
    if options["sirens"] or options["settings_file"] or options["edition"]:
        raise CommandError("Une étude a son territoire et ses réglages : donnez --study seul.")
    try:
        saved = selectors.revision(Study.objects.get(pk=options["study"]), options["revision"])
    except (Study.DoesNotExist, Http404) as error:
        raise CommandError("Cette étude, ou cette révision, n’est pas dans cette base.") from error
    if saved.followed_result is None:
        raise CommandError(
            f"Cette révision n’a pas de résultat ({saved.get_status_display()}). {saved.error}"
        )
    return saved.followed_result
