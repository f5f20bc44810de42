from typing import Any

from aldo_web import assets
from inventory.management.base import UserCommand
from refdata.console import load_if_possible


class Command(UserCommand):
    help = (
        "Migre la base, charge les données et rassemble les fichiers statiques, sans rien servir."
    )

    def handle(self, *args: Any, **options: Any) -> None:
        load_if_possible()
        assets.collect()
