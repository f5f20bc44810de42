"""What the product's commands share."""

from typing import Any

from django.core.management.base import BaseCommand, CommandError

from inventory.engine.validation import InvalidInput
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


def edition_help() -> str:
    codes = [edition.code for edition in editions.downloaded()]
    default = editions.DEFAULTS[0].code
    return f"{', '.join(codes)}, la vôtre ou {editions.LATEST} ; par défaut, {default} si elle connaît le code"
