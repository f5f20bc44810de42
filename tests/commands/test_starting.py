"""A command imports what it needs, when it needs it."""

import re
import sys

from django.core.management import get_commands

from tests.helpers import ANNONAY

IMPORTED = "import sys, aldo_web.cli as cli; cli.main(); print(*sys.modules, file=sys.stderr)"


def test_the_help_lists_our_commands_and_starts_nothing(installation):
    installation.aldo = [sys.executable, "-c", IMPORTED]
    done = installation.run("--help")
    ours = {name for name, app in get_commands().items() if app in ("inventory", "refdata")}
    assert set(re.findall(r"(?m)^  (\w+) +\w.{20}", done.stdout)) == ours
    assert "django" not in done.stderr.split() and not (installation.folder / "home").exists()
    assert installation.run().stdout == done.stdout


def test_djangos_commands_still_run(installation):
    assert "flush" in installation.run("help", "--commands").stdout.split()
    assert "no issues" in installation.run("check").stdout
    assert "--within" in installation.run("table", "--help").stdout


def test_a_diagnostic_imports_no_library_of_files_queues_or_downloads(installation):
    installation.run("diagnose", ANNONAY, "--edition", "starter")
    installation.aldo = [sys.executable, "-c", IMPORTED]
    imported = set(installation.run("diagnose", ANNONAY, "--edition", "starter").stderr.split())
    assert "numpy" in imported
    assert not imported & {"celery", "requests", "pandas", "docx", "pptx", "xlsxwriter", "shapely"}


def test_the_celery_application_keeps_its_name_and_runs_the_task(installation):
    script = """
import django; django.setup()
from inventory.jobs.tasks import work
from aldo_web import celery_app
print(work.app is celery_app, celery_app.conf.task_default_queue)
"""
    installation.aldo = [sys.executable, "-c", script]
    assert installation.run(DJANGO_SETTINGS_MODULE="aldo_web.settings").stdout == "True saves\n"


def test_the_table_takes_a_settings_file(installation):
    (installation.folder / "mine.json").write_text('{"wood_approach": "production"}')
    done = installation.run("table", "epci", "--settings", "mine.json", "--out", "epci.csv")
    _, *rows = (installation.folder / "epci.csv").read_text("utf-8").splitlines()
    assert done.returncode == 0 and len(rows) == 5
    assert all(",starter," in row and ",production," in row for row in rows)
