"""The `aldo` command, which is manage.py under another name."""

import io
import os
import sys

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, load_command_class
from django.db import OperationalError

_NEED_DATABASE = {
    "serve",
    "setup",
    "refdata",
    "diagnose",
    "table",
    "read",
    "grid",
    "studies",
    "createsuperuser",
    "shell",
}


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
    # This replaces whatever another project left there.
    os.environ["DJANGO_SETTINGS_MODULE"] = "aldo_web.settings"
    try:
        django.setup()
        if _NEED_DATABASE.intersection(sys.argv[1:2]) and not {"-h", "--help"} & set(sys.argv):
            from .setup import prepare

            prepare()
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except OperationalError as error:
        sys.exit(f"La base de données est inaccessible (voir DATABASE_URL) : {error}")
    if sys.argv[1:2] in (["diagnose"], ["table"]):
        # Django would take this command's --settings for its own.
        load_command_class("inventory", sys.argv[1]).run_from_argv(sys.argv)
    else:
        execute_from_command_line()
