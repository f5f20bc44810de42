import os
from argparse import BooleanOptionalAction
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from tqdm import tqdm

from inventory.engine.french import number
from inventory.engine.grid.codes import NOMENCLATURES
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput
from inventory.grid import building, local, synthetic
from inventory.grid.building import SPECIFICATION, Build
from inventory.grid.findings import FILES
from inventory.grid.job import default_parameters
from inventory.grid.parameters import TABLES, Options
from inventory.imports.nomenclatures import STANDARD
from inventory.management.base import UserCommand
from inventory.reports.exports import delimited
from refdata.catalog import Catalog, catalog
from refdata.console import load_if_possible

_BAR = "{l_bar}{bar}| {elapsed}"
_BRITTANY = "53"
_TOTAL = 0.99  # the weights of the tasks that follow the preparation


def _add_build_arguments(parser: CommandParser) -> None:
    add = parser.add_argument
    add(
        "--territory",
        required=True,
        metavar="CODE",
        help="SIREN, com-07010, reg-53… (a,b,… pour plusieurs)",
    )
    add(
        "--layer",
        action="append",
        required=True,
        metavar="ANNÉE=FILE",
        help=f"une par carte : {SPECIFICATION}=FILE",
    )
    add("--nomenclature", dest="codes", choices=list(STANDARD), type=str.lower)
    add(
        "--edition",
        help="une édition par commune : les mailles sont toujours aux communes d’aujourd’hui",
    )
    add(
        "--reference-year",
        type=int,
        help="année de la carte de référence ; par défaut, la dernière",
    )
    add("--system", type=int, help="1 champs ouverts (par défaut), 2 bocage, 3 maraîchage")
    add(
        "--accept-gaps",
        action="store_true",
        help="laisse de côté ce que la référence ne couvre pas",
    )


def _add_run_arguments(parser: CommandParser) -> None:
    add = parser.add_argument
    for name, label in TABLES.items():
        add(f"--{name}", type=Path, metavar="FILE", help=label)
    add(
        "--campaign-growth",
        action=BooleanOptionalAction,
        help="l’accroissement des forêts suit les inventaires",
    )
    add("--hedgerow-loss", action="store_true", help="applique l’érosion du bocage breton")
    add(
        "--stock-year",
        type=int,
        help="année du GeoTIFF des stocks, pour une grille tirée de cartes",
    )
    add("--workers", type=int, default=min(os.cpu_count() or 1, 4), help="processus de calcul")


class Command(UserCommand):
    help = "L’inventaire annuel sur une grille."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        run = actions.add_parser("run", help="calcule stocks.csv et flux.csv")
        for name, label in FILES.items():
            run.add_argument(f"--{name}", type=Path, metavar="FILE", required=True, help=label)
        run.add_argument(
            "--nomenclature", choices=list(NOMENCLATURES), type=str.lower, default="letters"
        )
        run.add_argument("--cell-area-ha", type=float, default=1)
        build = actions.add_parser(
            "build", help="écrit land.csv et cells.csv d’après des cartes, puis calcule"
        )
        _add_build_arguments(build)
        for action in (run, build):
            _add_run_arguments(action)
        generate = actions.add_parser("generate", help="écrit une grille synthétique")
        generate.add_argument("--cells", type=int, default=100_000, help="nombre de mailles")
        generate.add_argument(
            "--years", type=int, default=len(synthetic.YEARS), help="à partir de 2000"
        )
        parameters = actions.add_parser("parameters", help="écrit les paramètres par défaut")
        for action in (run, build, generate):
            action.add_argument("--seed", type=int, default=0)
        for action in (run, build, generate, parameters):
            action.add_argument("--out", type=Path, metavar="DIR", required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        load_if_possible()
        if options.get("edition") and not catalog(options["edition"]).directory:
            raise InvalidInput.at("--edition", "Une grille demande une édition par commune.")
        chosen = Options.parse(
            {name: options[name] for name in Options.model_fields if name in options}
        )
        options["out"].mkdir(parents=True, exist_ok=True)
        getattr(self, f"_{options['action']}")(catalog(), chosen, options)

    def _build(self, edition: Catalog, chosen: Options, options: dict[str, Any]) -> None:
        specified, _, files = zip(*(text.partition("=") for text in options["layer"]), strict=True)
        if not all(files):
            raise InvalidInput.at("layer", "Écrivez --layer ANNÉE=FICHIER.")
        asked = {
            name: options[name]
            for name in ("reference_year", "system", "accept_gaps")
            if options[name]
        }
        given = Build.parse(
            asked
            | {"territory": options["territory"].split(","), "nomenclature": options["codes"]}
            | {"maps": list(map(building.specified, specified))}
        )
        paths = [Path(file).expanduser().resolve(strict=True) for file in files]
        out = options["out"]
        with tqdm(desc="Cartes", total=1, bar_format=_BAR) as bar:
            try:
                building.build(
                    given, paths, out, chosen.seed, lambda share: bar.update(share - bar.n)
                )
            except Question as question:
                raise CommandError(question.for_terminal()) from question
            bar.update(1 - bar.n)
        year = options["stock_year"] or max(layer.year for layer in given.maps)
        self._run(
            edition,
            chosen,
            options | {name: out / f"{name}.csv" for name in FILES} | {"stock_year": year},
        )

    def _run(self, edition: Catalog, chosen: Options, options: dict[str, Any]) -> None:
        parameters = default_parameters(edition, chosen)
        parameters.replace_with({name: options[name] for name in TABLES if options[name]})
        with tqdm(desc="Grille", total=_TOTAL, bar_format=_BAR) as bar:
            paths = {name: options[name].resolve() for name in FILES}
            summary = local.run(
                paths,
                parameters,
                options["out"],
                options["workers"],
                lambda share: bar.update(min(share, _TOTAL - bar.n)),
                stock_year=options["stock_year"],
            )
        for remark in summary["remarks"]:
            self.stderr.write(remark, style_func=str)
        noun = "mailles synthétiques" if summary["synthetic"] else "mailles"
        cells = f"{number(summary['cells'])} {noun}"
        self.stdout.write(
            f"{cells}, de {summary['years'][0]} à {summary['years'][-1]} : résultats dans {options['out']}"
        )

    def _generate(self, edition: Catalog, chosen: Options, options: dict[str, Any]) -> None:
        if options["cells"] < 1 or not 2 <= options["years"] <= 100:
            raise InvalidInput.at("", "Il faut au moins une maille, et de 2 à 100 années.")
        epcis = [
            p.code
            for p in edition.places.values()
            if p.region == _BRITTANY and not p.borrowed_cover
        ]
        years = range(synthetic.YEARS[0], synthetic.YEARS[0] + options["years"])
        for path in synthetic.write(
            options["out"], options["cells"], epcis, chosen.seed, years
        ).values():
            self.stdout.write(str(path))

    def _parameters(self, edition: Catalog, chosen: Options, options: dict[str, Any]) -> None:
        parameters = default_parameters(edition, chosen)
        for name in TABLES:
            path = options["out"] / f"{name}.csv"
            path.write_bytes(delimited.write(parameters.table(name), french=False))
            self.stdout.write(str(path))
