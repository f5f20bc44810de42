"""The tables and charts of a grid inventory."""

from collections.abc import Callable, Mapping

from inventory.engine import land, terms
from inventory.engine.arrays import Array
from inventory.engine.grid.codes import CLASSES, USES
from inventory.engine.grid.inventory import CELLS, FLOWS, STOCKS
from inventory.engine.result import Result
from inventory.grid.results import BY_USE, Results

from ._chart_kinds import Kind
from .filing import SIGN_NOTE
from .table import Cell, Chart, Column, Row, Table, TableWithCharts

_COLOURS = dict(
    zip(USES, ("forest", "cropland", "grassland", "artificial", "wetland", "bare"), strict=True)
)
_POOLS = {label: key for key, label in terms.POOLS.items()}
_USES = {label: _COLOURS[use] for use, label in USES.items()}
_NOT_FOLLOWED = (
    "La méthode ne suit que ces six usages. Une prairie retournée reste une terre agricole, et une forêt qui "
    "change d’essence reste une forêt : ni l’une ni l’autre n’est ici un changement."
)
WHY_THEY_DIFFER = (
    "Les deux méthodes ne mesurent pas la même chose. ALDO décrit une année moyenne, avec Corine Land Cover, et "
    "compte en une fois vingt ans d’effet d’un changement ; la grille suit chaque maille, étale cet effet et garde "
    "la mémoire de ses usages passés. ALDO applique la croissance des forêts à la surface de l’inventaire "
    "forestier, et compte le N₂O ; la grille l’applique à toutes ses mailles de forêt, avec "
    "des taux régionaux, sans N₂O, avec d’autres classes et "
    "le bois mort. Enfin, la grille peut ne couvrir qu’une partie de l’EPCI."
)


class GridReport:
    def __init__(self, results: Results) -> None:
        self.results, self.years = results, results.years
        self.by_class = results.measures.sum(axis=2)  # year × class × measure
        self.source = "méthode du Citepa (Robert 2019)"
        if results.summary["synthetic"]:
            self.source += ", sur une grille synthétique"
        self.stock_tc = float(self.by_class[-1, :, STOCKS].sum())
        self.area_ha = float(self.by_class[-1, :, CELLS].sum())
        self.flow_tco2e = float(self.by_class[..., FLOWS].sum()) / (len(self.years) - 1)

    def _yearly(
        self,
        key: str,
        title: str,
        unit: str,
        series: Mapping[str, str],
        values: Array,
        note: str = "",
    ) -> TableWithCharts:
        years = self.years[-len(values) :]
        rows = [
            Row(str(y), [*map(Cell, row), Cell(sum(row))])
            for y, row in zip(years, values.tolist(), strict=True)
        ]
        columns = [
            *(Column(label, unit, key=colour) for label, colour in series.items()),
            Column("Total", unit),
        ]
        table = Table(key, title, "Année", columns, rows, self.source, note)
        return table, [
            Chart(
                key,
                self._titled(title),
                table,
                range(len(series)),
                kind=Kind.OVER_TIME,
                lines=[len(series)],
            )
        ]

    def _titled(self, title: str) -> str:
        return f"{title} (données synthétiques)" if self.results.summary["synthetic"] else title

    def through_time(self) -> list[TableWithCharts]:
        stocks, flows = self.by_class[..., STOCKS], self.by_class[1:, :, FLOWS]
        causes = dict.fromkeys(("Sans changement dans l’année", "Changement dans l’année"), "")
        by_cause = self.results.measures[1:, ..., FLOWS].sum(axis=(1, 3))
        return [
            self._yearly(
                "flow-pools", "Flux par réservoir", "tCO₂e", _POOLS, flows.sum(axis=1), SIGN_NOTE
            ),
            self._yearly(
                "flow-uses",
                "Flux par occupation",
                "tCO₂e",
                _USES,
                flows.sum(axis=2) @ BY_USE,
                SIGN_NOTE,
            ),
            self._yearly(
                "flow-causes", "Flux selon le changement d’occupation", "tCO₂e", causes, by_cause
            ),
            self._yearly("stock-pools", "Stocks par réservoir", "tC", _POOLS, stocks.sum(axis=1)),
            self._yearly(
                "stock-uses", "Stocks par occupation", "tC", _USES, stocks.sum(axis=2) @ BY_USE
            ),
            (self._last_year(), []),
        ]

    def _last_year(self) -> Table:
        last = self.by_class[-1, :, : STOCKS.stop]
        rows = [
            Row(label, list(map(Cell, row)))
            for label, row in zip(CLASSES.values(), last.tolist(), strict=True)
        ]
        rows.append(Row("Total", list(map(Cell, last.sum(axis=0).tolist())), total=True))
        columns = [Column("Surface", "ha"), *(Column(label, "tC") for label in _POOLS)]
        return Table(
            "classes",
            f"Stocks par classe, fin {self.years[-1]}",
            "Classe",
            columns,
            rows,
            self.source,
        )

    def changes(self, before: int, after: int) -> Table:
        matrix = self.results.changes_ha(before, after)
        decimals = 0 if self.results.summary["cell_area_ha"] >= 1 else 2
        rows = [
            Row(label, [*map(Cell, row), Cell(sum(row))], _COLOURS[use])
            for (use, label), row in zip(USES.items(), matrix.tolist(), strict=True)
        ]
        rows.append(
            Row(
                f"Total {after}",
                [*map(Cell, matrix.sum(axis=0).tolist()), Cell(float(matrix.sum()))],
                total=True,
            )
        )
        columns = [Column(label, "ha", decimals) for label in (*USES.values(), f"Total {before}")]
        title = f"Changements d’occupation entre fin {before} et fin {after}"
        corner = f"{before} ↓ {after} →"
        return Table("changes", title, corner, columns, rows, self.source, _NOT_FOLLOWED)

    def parts(self, names: Mapping[str, str], link: Callable[[str], str]) -> Table:
        def row(code: str, measures: Array) -> Row:
            figures = (
                measures[-1, ..., CELLS],
                measures[-1, ..., STOCKS],
                measures[..., FLOWS] / (len(self.years) - 1),
            )
            return Row(
                f"{names.get(code, '')} {code}".strip(),
                [Cell(float(f.sum())) for f in figures],
                link=link(code),
            )

        level = "Commune" if self.results.epci else "EPCI"
        columns = (
            Column("Surface", "ha"),
            Column(f"Stock {self.years[-1]}", "tC"),
            Column("Flux moyen", "tCO₂e/an"),
        )
        rows = [row(*part) for part in self.results.parts.items()]
        return Table(
            "parts",
            f"Détail par {'commune' if self.results.epci else 'EPCI'}",
            level,
            columns,
            rows,
            self.source,
        )

    def beside(self, diagnostic: Result, *, is_part: bool = False) -> list[TableWithCharts]:
        """Wood products are kept out of the totals. The grid only has those of a whole EPCI."""
        wood_tc, wood_flow = self.results.wood_products[self.results.epci]
        their_tc = diagnostic["stocks"]["wood_products"]["total_tc"] or 0
        their_flow = diagnostic["deposit_tco2e_per_year"]["wood_products"]
        flow = sum(diagnostic["sequestration_tco2e_per_year"][key] for key in land.KEYS)
        stock = diagnostic["totals"]["stock_tc"]
        figures = {
            "Surface (ha)": (self.area_ha, diagnostic["totals"]["area_ha"]),
            "Stock, hors produits bois (tC)": (self.stock_tc, stock and stock - their_tc),
            "Flux moyen, hors produits bois (tCO₂e/an)": (self.flow_tco2e, flow),
        }
        if not is_part:
            figures["Produits bois : stock (tC)"] = wood_tc, their_tc
            figures["Produits bois : flux (tCO₂e/an)"] = wood_flow, their_flow
        rows = [Row(label, list(map(Cell, pair))) for label, pair in figures.items()]
        totals = Table(
            "beside",
            "La grille et le diagnostic ALDO",
            "Indicateur",
            [Column("Grille"), Column("ALDO")],
            rows,
            self.source,
            WHY_THEY_DIFFER,
        )
        flows = self.by_class[1:, :, FLOWS].sum(axis=(1, 2)).tolist()
        rows = [
            Row(str(year), [Cell(own), Cell(flow)])
            for year, own in zip(self.years[1:], flows, strict=True)
        ]
        columns = Column("Grille", "tCO₂e"), Column("Diagnostic ALDO", "tCO₂e", key="baseline")
        yearly = Table(
            "beside-yearly",
            "Flux annuel selon les deux méthodes",
            "Année",
            columns,
            rows,
            self.source,
        )
        return [
            (totals, []),
            (
                yearly,
                [
                    Chart(
                        yearly.key,
                        self._titled(yearly.title),
                        yearly,
                        (),
                        kind=Kind.OVER_TIME,
                        lines=[0, 1],
                    )
                ],
            ),
        ]
