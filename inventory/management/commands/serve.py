import socket
from typing import Any

from django.core.management.base import CommandError, CommandParser
from waitress.server import create_server

from aldo_web import _heap
from inventory.gis import sandbox
from inventory.management.base import UserCommand
from inventory.plumbing import children
from inventory.serving import arrival
from refdata.catalog import latest
from refdata.console import load_if_possible, missing


class Command(UserCommand):
    help = "Charge les données s’il le faut, et sert l’application sur cette machine."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, **options: Any) -> None:
        port = options["port"]
        if missing():  # loading takes pandas and the Parquet reader, which serving does not
            children.run(load_if_possible)
        arrival.forget_failure()
        try:
            listener = _listening_alone(port)
        except (OSError, OverflowError) as error:
            raise CommandError(f"Port {port} indisponible : essayez --port. ({error})") from error
        _heap.keep_small()
        from aldo_web.wsgi import application  # starts the chores, which fetch what can wait

        # The settings say which forwarded headers to trust; waitress would remove them all.
        server = create_server(
            application, sockets=[listener], threads=12, clear_untrusted_proxy_headers=False
        )
        edition = latest()
        self.stdout.write(f"Édition {edition.edition} : {len(edition.places)} territoires.")
        if not sandbox.is_installed():
            self.stdout.write(sandbox.NOT_INSTALLED)
        self.stdout.write(f"Ouvrez http://127.0.0.1:{port}/ (Ctrl+C pour arrêter).")
        self.stdout.flush()
        server.run()


def _listening_alone(port: int) -> socket.socket:
    """A socket that keeps its port to itself. On Windows, waitress's own would share it with a second server."""
    listener = socket.socket()
    listener.setsockopt(
        socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1
    )
    try:
        listener.bind(("127.0.0.1", port))
        listener.listen()
    except (OSError, OverflowError):
        listener.close()
        raise
    return listener
