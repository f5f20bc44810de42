"""The `aldo` command, which is manage.py under another name."""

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
    "read",
    "grid",
    "createsuperuser",
    "shell",
}


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = (
        "aldo_web.settings"  # whatever another project left there
    )
    try:
        django.setup()
        if _NEED_DATABASE.intersection(sys.argv[1:2]) and not {"-h", "--help"} & set(sys.argv):
            from .setup import prepare

            prepare()
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except OperationalError as error:
        sys.exit(f"La base de données est inaccessible (voir DATABASE_URL) : {error}")
    if sys.argv[1:2] == ["diagnose"]:
        # Django would take this command's --settings for its own.
        load_command_class("inventory", "diagnose").run_from_argv(sys.argv)
    else:
        execute_from_command_line()
