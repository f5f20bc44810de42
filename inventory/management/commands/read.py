import json
import tempfile
from argparse import ArgumentTypeError
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, Problem
from inventory.imports import _selection, _zones, amounts, bundles, link
from inventory.imports._kinds import ZONING
from inventory.imports.headers import HECTARES, KILOMETRES
from inventory.imports.interpret import Outcome, suggestions
from inventory.imports.maps import reader_for
from inventory.imports.nomenclatures import NAMES
from inventory.imports.options import CONTENTS, ROLES, WHOLE_FILE_CLASSES, Options
from inventory.imports.scope import scope_for
from inventory.management.base import UserCommand, edition_help
from inventory.plumbing import jsontext
from refdata.catalog import catalog
from refdata.console import load_if_possible

_ADVICE = {
    "years": "Répondez par --years.",
    "first_year": "Répondez par --first-year et --last-year.",
}
_ADVICE_ON_LABELS = (
    "Donnez la classe de chaque libellé inconnu avec --mapping, ou celle de tous avec --land-class."
)


class Command(UserCommand):
    help = (
        "Affiche un fichier, ou un lien du site de l’ADEME, en réglages JSON ; ou mesure un zonage."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("kind", choices=[*amounts.KINDS, ZONING, "link"])
        add("file", metavar="FILE", help="un tableau ou une carte ; pour link, l’adresse")
        add("--later", metavar="FILE", help="pour changes : la carte plus récente du même produit")
        add("--layer", help="carte : couche ou bande à lire")
        add("--later-layer", help="carte : couche ou bande d’arrivée, pour changes")
        add(
            "--with",
            dest="others",
            action="append",
            metavar="FILE",
            help="carte : une autre dalle, à lire avec la première",
        )
        add("--projection", metavar="EPSG", help="carte : sa projection, si elle ne la dit pas")
        add(
            "--flatten",
            action="store_true",
            help="carte : ne compte qu’une fois ce qui se superpose",
        )
        add("--by-geometry", action="store_true", help="carte : mesure ses polygones, pas un champ")
        add("--land-class", choices=list(WHOLE_FILE_CLASSES), help="classe de tout le fichier")
        add("--read-as", choices=list(CONTENTS), help="ce que le fichier contient vraiment")
        add("--length-unit", choices=list(KILOMETRES), help="unité des longueurs de haies")
        add(
            "--field",
            dest="fields",
            action="append",
            metavar="CHAMP",
            help="carte : champ des codes (cs+us pour l’OCS GE) ; deux fois pour changes",
        )
        add(
            "--scale-up",
            action="store_true",
            help="carte : étend à tout le territoire ce qu’elle en couvre",
        )
        add(
            "--territory",
            default="",
            metavar="CODE",
            help="territoire dont lire les lignes : SIREN, com-07010… (a,b,… pour plusieurs)",
        )
        add("--edition", help=edition_help())
        add("--preview", action="store_true", help="montre aussi le rôle de chaque colonne")
        pairs: dict[str, Any] = {"action": "append", "type": _pair}
        add("--role", dest="roles", metavar="COLONNE=RÔLE", help=", ".join(ROLES), **pairs)
        add(
            "--select",
            metavar="COLONNE=VALEUR",
            help="ne lit que les lignes qui ont cette valeur ; à répéter pour en lire plusieurs",
            **pairs,
        )
        add("--period", help="date ou période à lire, comme 2012-2018")
        add("--table", type=int, metavar="LIGNE", help="première ligne du tableau à lire")
        add("--pixel-m", type=float, help="côté des pixels que compte la colonne des surfaces")
        add("--cumulative", action="store_true", help="consommation d’espace : chiffres cumulés")
        add("--add-repeats", action="store_true", help="additionne les lignes en double")
        add("--accept-total", action="store_true", help="accepte un total éloigné de la superficie")
        add("--first-year", type=int, help="consommation d’espace : première année de la moyenne")
        add("--last-year", type=int, help="…et dernière ; par défaut, les dix dernières")
        add("--nomenclature", choices=list(NAMES), type=str.lower)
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
        add(
            "--hedge-width-m",
            type=float,
            help="pour link : largeur, pour convertir des km de haies en ha",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if options["kind"] == "link" or options["territory"]:
            load_if_possible(options["edition"])
        if options["kind"] == "link":
            given = {key: options.get(key) for key in link.LinkRequest.model_fields}
            request = link.LinkRequest.parse(given | {"url": options["file"]})
            edition = catalog(options["edition"]) if options["edition"] else None
            _, settings, warnings, _ = link.read(edition, request)
        else:
            with tempfile.TemporaryDirectory(prefix="aldo-") as folder:
                settings, warnings = self._read_file(options, Path(folder))
        for warning in warnings:
            self.stderr.write(warning.message, style_func=str)
        self.stdout.write(json.dumps(settings, ensure_ascii=False, indent=2))

    def _read_file(self, options: dict[str, Any], folder: Path) -> Outcome:
        given = {
            name: options[name] for name in Options.model_fields if options.get(name) is not None
        }
        given["roles"] = dict(given.get("roles", ()))
        given["select"] = _selection.merged({name: text} for name, text in given.get("select", ()))
        if "mapping" in given:
            given["mapping"] = jsontext.loads(given["mapping"].read_bytes())
        chosen, codes = Options.parse(given), options["territory"].replace(",", " ").split()
        dates = [
            [options["file"], *(options.get("others") or ())],
            *([[options["later"]]] if options["later"] else []),
        ]
        files = [
            bundles.as_one(
                [f for name in names for f in bundles.with_companions(Path(name))],
                folder / str(rank),
            )
            for rank, names in enumerate(dates)
        ]
        reader = reader_for(options["kind"], scope_for(codes, options["edition"]), chosen, files)
        found = None
        try:
            found = reader.read(files[0][0])
            return _zones.outcome(reader, found)
        except Question as question:
            raise CommandError(question.for_terminal()) from question
        except InvalidInput as error:
            advice = [Problem("", _ADVICE[p.field]) for p in error.problems if p.field in _ADVICE]
            if found and suggestions(found, chosen):
                advice.append(Problem("", _ADVICE_ON_LABELS))
            raise InvalidInput([*error.problems, *advice]) from error
        finally:
            for column in reader.shown() if options["preview"] else ():
                role = " ".join(filter(None, [column.role, column.unit]))
                line = f"{column.letter} {column.name} ({role}) : {' | '.join(column.values)}"
                self.stderr.write(line, style_func=str)


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError("écrivez COLONNE=VALEUR")
    return name, value
