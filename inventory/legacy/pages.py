"""Parts of the reports and pages of earlier releases."""

from dataclasses import replace

from inventory.reports.table import Table


def only(self: Table, *positions: int) -> Table:
    rows = [row._replace(cells=[row.cells[p] for p in positions]) for row in self.rows]
    return replace(self, columns=[self.columns[p] for p in positions], rows=rows)
