"""What the product's commands share."""

from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from inventory.engine.validation import InvalidInput
from inventory.plumbing import jsontext
from refdata import editions


class UserCommand(BaseCommand):
    """Ends on a message, never a traceback, when the input or a file is at fault."""

    requires_system_checks = ()

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except InvalidInput as error:
            raise CommandError(str(error)) from error
        except OSError as error:
            raise CommandError(f"{error.filename or 'Erreur'} : {error.strerror}") from error


class _SettingsCommand(UserCommand):
    """A command whose --settings names the user's file, not Django's settings module."""

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        return super().create_parser(prog_name, subcommand, conflict_handler="resolve", **kwargs)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.set_defaults(settings=None)
        parser.add_argument(
            "--settings",
            dest="settings_file",
            type=Path,
            metavar="FILE.json",
            help="réglages, en JSON",
        )

    def _settings(self, options: dict[str, Any]) -> Any:
        path = options["settings_file"]
        return jsontext.loads(path.read_bytes()) if path else {}


def edition_help() -> str:
    codes = [edition.code for edition in editions.downloaded()]
    default = editions.DEFAULTS[0].code
    return f"{', '.join(codes)}, la vôtre ou {editions.LATEST} ; par défaut, {default} si elle connaît le code"
