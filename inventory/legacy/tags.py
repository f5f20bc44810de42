"""`inventory.web.tags.plot` as a function. Templates call the product's tag of that name directly."""

from django.template import Context
from django.utils.safestring import SafeString

from inventory.reports.table import Chart
from inventory.web.tags import plot_in_page


def plot(context: Context | Chart | None = None, described: Chart | None = None) -> SafeString:
    """Release 2.0 gives the page's context and a chart. Release 1.0 gives the chart alone."""
    if isinstance(context, Chart):
        return plot_in_page(Context(), context)
    if described is None:
        raise TypeError("plot() needs a chart")
    return plot_in_page(context or Context(), described)
