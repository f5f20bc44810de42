import os
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from tqdm import tqdm

from inventory.engine.french import number
from inventory.engine.grid.codes import NOMENCLATURES
from inventory.engine.validation import InvalidInput
from inventory.grid import local, synthetic
from inventory.grid.findings import FILES
from inventory.grid.job import default_parameters
from inventory.grid.parameters import TABLES, Options
from inventory.management.base import UserCommand
from inventory.reports.exports import delimited
from refdata.catalog import Catalog, catalog
from refdata.console import load_if_possible

_BRITTANY = "53"
_TOTAL = 0.99  # the weights of the tasks that follow the preparation


class Command(UserCommand):
    help = "L’inventaire annuel sur une grille."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        run = actions.add_parser("run", help="calcule stocks.csv et flux.csv")
        for name, label in (FILES | TABLES).items():
            run.add_argument(
                f"--{name}", type=Path, metavar="FILE", required=name in FILES, help=label
            )
        run.add_argument(
            "--nomenclature", choices=list(NOMENCLATURES), type=str.lower, default="letters"
        )
        run.add_argument("--cell-area-ha", type=float, default=1)
        run.add_argument(
            "--workers", type=int, default=min(os.cpu_count() or 1, 4), help="processus de calcul"
        )
        generate = actions.add_parser("generate", help="écrit une grille synthétique")
        generate.add_argument("--cells", type=int, default=100_000, help="nombre de mailles")
        generate.add_argument(
            "--years", type=int, default=len(synthetic.YEARS), help="à partir de 2000"
        )
        parameters = actions.add_parser("parameters", help="écrit les paramètres par défaut")
        for action in (run, generate):
            action.add_argument("--seed", type=int, default=0)
        for action in (run, generate, parameters):
            action.add_argument("--out", type=Path, metavar="DIR", required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        load_if_possible()
        chosen = Options.parse(
            {name: options[name] for name in Options.model_fields if name in options}
        )
        options["out"].mkdir(parents=True, exist_ok=True)
        getattr(self, f"_{options['action']}")(catalog(), chosen, options)

    def _run(self, edition: Catalog, chosen: Options, options: dict[str, Any]) -> None:
        parameters = default_parameters(edition, chosen)
        parameters.replace_with({name: options[name] for name in TABLES if options[name]})
        with tqdm(desc="Grille", total=_TOTAL, bar_format="{l_bar}{bar}| {elapsed}") as bar:
            paths = {name: options[name].resolve() for name in FILES}
            summary = local.run(
                paths,
                parameters,
                options["out"],
                options["workers"],
                lambda share: bar.update(min(share, _TOTAL - bar.n)),
            )
        for remark in summary["remarks"]:
            self.stderr.write(remark, style_func=str)
        cells = f"{number(summary['cells'])} mailles{' synthétiques' * summary['synthetic']}"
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
