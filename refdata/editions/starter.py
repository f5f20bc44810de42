"""Five EPCIs of `epci-2022`, rounded, that ship with the product and serve until data is loaded."""

from collections.abc import Mapping
from dataclasses import replace

from refdata import builtin

from .declaration import AdemeFigure, Built, Declaration, Loader
from .epci_2022 import EPCI_2022

_CODE = "starter"


def _build(edition: Declaration, files: Mapping[str, bytes]) -> Built:
    return Built(edition.constants(edition.rules), builtin.starter_territories())


STARTER = replace(
    EPCI_2022,
    code=_CODE,
    title="Cinq territoires d’exemple, aux chiffres arrondis",
    label="d’exemple",
    loader=Loader(_build),
    ademe_figure=AdemeFigure(2022, _CODE, "2012-2016", "production"),
    outlines_from="",
    covers_france=False,
    is_example=True,
    # A first visit shows the choices that a planner would file with.
    page_choices={"forest_campaign": "2020-2024", "wood_approach": "production"},
)
