"""The `aldo` command, which is manage.py under another name."""

import gc
import io
import os
import sys

# They are listed here so that the help needs neither Django nor any command's module.
_COMMANDS = {
    "serve": "Sert l’application sur cette machine",
    "diagnose": "Calcule un diagnostic, ou écrit son chapitre, son classeur ou ses diapositives",
    "table": "Écrit le tableau de tous les EPCI ou de toutes les communes",
    "read": "Lit un tableau, une carte, un zonage ou un lien, et en donne les réglages",
    "grid": "Fait l’inventaire annuel sur une grille",
    "studies": "Liste les études de ce serveur, ou redonne le lien de l’une d’elles",
    "refdata": "Charge les données nationales, ou une édition à vous",
    "setup": "Prépare la base et les données, sans rien servir",
}
_NEED_DATABASE = {*_COMMANDS, "createsuperuser", "shell"}
_TAKE_A_SETTINGS_FILE = "diagnose", "table"


def _help() -> str:
    lines = (f"  {name:<10}{summary}" for name, summary in _COMMANDS.items())
    return "\n".join(
        [
            "Usage : aldo COMMANDE [options]\n",
            *lines,
            "\n« aldo COMMANDE --help » donne ses options.",
            "Les commandes de Django fonctionnent aussi : « aldo help --commands » les liste.",
        ]
    )


def _write_unicode() -> None:
    """Makes redirected output UTF-8. Windows would use cp1252, which has no "₂", and double line ends."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            if stream.isatty():
                stream.reconfigure(errors="replace")
            else:
                stream.reconfigure(encoding="utf-8", errors="replace", newline="\n")


def main() -> None:
    _write_unicode()
    if sys.argv[1:] in ([], ["-h"], ["--help"], ["help"]):
        print(_help())
    else:
        _run(sys.argv[1])


def _run(name: str) -> None:
    # Nearly all that start-up makes is kept to the end, so looking for garbage in it is wasted time.
    gc.disable()
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line, load_command_class
    from django.db import OperationalError

    # This replaces whatever another project left there.
    os.environ["DJANGO_SETTINGS_MODULE"] = "aldo_web.settings"
    try:
        django.setup()
        own = load_command_class("inventory", name) if name in _TAKE_A_SETTINGS_FILE else None
        if name in _NEED_DATABASE and not {"-h", "--help"} & set(sys.argv):
            from .setup import prepare

            prepare()
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except OperationalError as error:
        sys.exit(f"La base de données est inaccessible (voir DATABASE_URL) : {error}")
    finally:
        gc.freeze()
        gc.enable()
    if own:
        own.run_from_argv(sys.argv)  # Django would take its --settings for its own
    else:
        execute_from_command_line()
