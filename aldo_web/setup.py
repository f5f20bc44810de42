"""Makes the database ready, so that no command needs a step before it."""

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from refdata.services import load_starter

from . import home


def prepare() -> None:
    with home.lock(settings.ALDO_HOME):
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", interactive=False, verbosity=0)
        load_starter()
