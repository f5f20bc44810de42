import json
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from inventory import jsontext
from inventory.imports import amounts, link, reading
from inventory.imports.headers import HECTARES
from inventory.imports.interpret import interpret
from inventory.imports.options import Options
from inventory.management.base import UserCommand
from refdata.catalog import catalog
from refdata.console import load_if_possible


class Command(UserCommand):
    help = "Affiche un fichier, ou un lien du site de l’ADEME, sous forme de réglages JSON."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("kind", choices=[*amounts.KINDS, "link"])
        add("file", metavar="FILE", help="CSV, XLSX, XLS ou ODS ; pour link, l’adresse")
        add(
            "--territory",
            default="",
            metavar="SIREN",
            help="EPCI dont lire les lignes (a,b,… pour plusieurs)",
        )
        add("--years", type=float, help="durée de la période des changements")
        add(
            "--mapping",
            type=Path,
            metavar="FILE.json",
            help='{"libellé": "classe" ou {"classe": part}}',
        )
        add("--reverse", action="store_true", help="inverse départ et arrivée des changements")
        add("--sheet", help="feuille du classeur")
        add("--column", help="en-tête de la colonne des surfaces")
        add("--decimal", choices=[",", "."], help="séparateur décimal")
        add("--unit", choices=list(HECTARES))
        add("--sealed-share", type=float, help="part imperméabilisée des sols bâtis (0.8)")
        add(
            "--whole",
            action="store_const",
            const=True,
            help="ce que le fichier ne cite pas passe à 0",
        )
        add("--partial", dest="whole", action="store_const", const=False, help="…ou reste inchangé")
        add(
            "--copy-inventory",
            action="store_true",
            help="reporte les forêts en surfaces d’inventaire",
        )
        add("--hedges-unit", choices=["ha", "km"], help="pour link : unité de surface_haies")
        add("--hedge-width-m", type=float, help="pour link : largeur des haies données en km")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["kind"] == "link":
            load_if_possible()
            given = {key: options.get(key) for key in link.LinkRequest.model_fields}
            request = link.LinkRequest.parse(given | {"url": options["file"]})
            _, settings, warnings, _ = link.read(catalog(), request)
        else:
            if options["mapping"]:
                options["mapping"] = jsontext.loads(options["mapping"].read_bytes())
            chosen = Options.parse(
                {k: options[k] for k in Options.model_fields if options[k] is not None}
            )
            sirens = options["territory"].replace(",", " ").split()
            found = reading.read(Path(options["file"]), options["kind"], sirens, chosen)
            settings, warnings = interpret(found, chosen)
        for warning in warnings:
            self.stderr.write(warning.message, style_func=str)
        self.stdout.write(json.dumps(settings, ensure_ascii=False, indent=2))
