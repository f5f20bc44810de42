from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser
from django.urls import reverse
from django.utils import timezone

from inventory.engine.validation import quote
from inventory.management.base import UserCommand
from inventory.studies import portfolio
from inventory.studies.models import Study

_STUDIES_AT_ONCE = 200


class Command(UserCommand):
    help = (
        "Liste les études de ce serveur, ou donne un nouveau lien de modification à l’une d’elles."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        actions.add_parser("list", help="toutes les études, de la dernière créée à la première")
        link = actions.add_parser("link", help="remplace le lien de modification d’une étude")
        link.add_argument("id", metavar="ID", help="tel que « aldo studies list » le donne")
        link.add_argument("--url", help=f"adresse du serveur ; par défaut, {_usual_address()}")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["action"] == "list":
            self._list()
        else:
            self._link(options["id"], options["url"] or _usual_address())

    def _list(self) -> None:
        ids = list(Study.objects.order_by("-created_at").values_list("pk", flat=True))
        if not ids:
            self.stdout.write(f"Aucune étude dans cette base (dossier {settings.ALDO_HOME}).")
            return
        self.stdout.write(f"{'ID':16}  {'Enregistrée le':16}  Révision  Titre")
        for first in range(0, len(ids), _STUDIES_AT_ONCE):
            some = ids[first : first + _STUDIES_AT_ONCE]
            for item in sorted(portfolio.items(some), key=lambda i: some.index(i.saved.study_id)):
                self.stdout.write(_line(item))

    def _link(self, pk: str, address: str) -> None:
        if (study := Study.objects.filter(pk=pk).first()) is None:
            raise CommandError(f"Aucune étude n’a l’ID {quote(pk)} : voyez « aldo studies list ».")
        door = reverse("study-open", args=[study.pk])
        self.stdout.write(f"{address.rstrip('/')}{door}#{study.replace_edit_key()}")
        self.stderr.write(
            "L’ancien lien de modification ne fonctionne plus. Le lien de lecture ne change pas.",
            style_func=str,
        )


def _line(item: portfolio.Item) -> str:
    saved, place = item.saved, item.territory.name
    title = saved.title if saved.title == place else f"{saved.title} ({place})"
    printable = "".join(filter(str.isprintable, title))  # a user's text must not drive the terminal
    moment = timezone.localtime(saved.created_at)
    return f"{saved.study_id:16}  {moment:%Y-%m-%d %H:%M}  {saved.number:8}  {printable}"


def _usual_address() -> str:
    """The first public name of this server, if it has one."""
    local = ("127.0.0.1", "localhost", "[::1]", "*")
    if names := [name.lstrip(".") for name in settings.ALLOWED_HOSTS if name not in local]:
        return f"{'https' if settings.SECURE_SSL_REDIRECT else 'http'}://{names[0]}"
    return "http://127.0.0.1:8000"
