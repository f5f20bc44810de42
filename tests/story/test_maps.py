"""Maps take their classes from their own values, and their places answer."""

import random
import re
from bisect import bisect_right
from xml.etree import ElementTree

import pytest
from pytest import approx

from inventory.reports import maps
from inventory.reports._maps import classes
from inventory.reports._maps.values import POTENTIAL, Mapped
from inventory.territories import select
from refdata import outlines, services
from tests.helpers import RENNES, text_of
from tests.reports.test_claims import study
from tests.story.test_themes import BEAUCE, COTENTIN, FRASNE, MARSH, TODAY

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def drawn(today, source):
    outlines.load(services.fetcher(str(source)), lambda progress: None)
    return today


def places(client, address):
    """Each place's address and colour, by its tip."""
    anchors = ElementTree.fromstring(client.get(address).content).iter(f"{SVG}a")
    return {a[0].text: (a.get("href"), a[1].get("fill")) for a in anchors}


@pytest.mark.parametrize("seed", range(60))
def test_no_class_is_empty_and_none_has_both_signs(seed):
    draw = random.Random(seed)
    middle, width = draw.choice([0, 0.2, 70, -3]), 10 ** draw.uniform(-3, 2)
    usual = [draw.gauss(middle, width) for _ in range(draw.choice([2, 3, 20, 300]))]
    values = usual + [middle] * draw.choice([0, 0, 500])
    breaks = classes.breaks_of(values)
    found = {(bisect_right(breaks, value), value < 0) for value in values}
    assert sorted(position for position, _ in found) == list(range(len(breaks) + 1))
    assert len(set(classes.colours_of(breaks, min(values), maps.THEMES["flux"].colours))) == len(
        found
    )


def test_cotentins_stock_is_no_longer_one_flat_colour(drawn, client):
    found = places(client, f"/epci/{COTENTIN}{TODAY}&carte=stock")
    densities = [float(re.search(r": ([\d,]+) t", tip)[1].replace(",", ".")) for tip in found]
    assert (len(found), round(min(densities)), round(max(densities))) == (23, 61, 77)
    assert len({colour for _, colour in found.values()}) >= 4


def test_a_commune_gives_its_figure_and_leads_to_its_page_under_the_same_choices(drawn, client):
    found = places(client, f"/epci/{FRASNE}{TODAY}&method=corrected&carte=flux")
    tip, (address, _) = next(pair for pair in found.items() if pair[0].startswith("Frasne :"))
    result = client.get(address).context["result"]
    assert (result["territory"]["name"], result["assumptions"]["method"]) == ("Frasne", "corrected")
    shown = float(tip.split()[2].replace(",", ".").replace("−", "-"))
    assert shown == approx(result["totals"]["sequestration_tco2e_per_ha_per_year"], abs=0.005)


def test_the_main_cover_is_a_family_or_its_share_where_one_is_everywhere(drawn, client):
    forest = places(client, f"/epci/{FRASNE}{TODAY}&carte=occupation")
    assert {tip.split(" : ")[1].split(",")[0] for tip in forest} == {"forêts", "prairies"}
    marsh = places(client, f"/epci/{COTENTIN}{TODAY}&carte=occupation")
    assert all(tip.endswith("% de prairies") for tip in marsh) and len(set(marsh.values())) > 2


def test_the_potential_adds_up_to_the_moderate_scenarios_practices(today):
    communes = Mapped.of(select(today, [BEAUCE]), {}, 2027).places(POTENTIAL)
    # The scenario gives 37,634 t in 2050, of which the law's path spares the 634 of land take.
    assert sum(commune[POTENTIAL] for commune in communes) == approx(37_634 - 634, abs=2)


def test_by_member_too(drawn, national, client):
    for address in (f"/territoire/reg-53{TODAY}", "/territoire/dep-35?edition=epci-2022"):
        for name in ("occupation", "stock", "flux", "potentiel"):
            found = places(client, f"{address}&carte={name}")
            (link,) = (url for tip, (url, _) in found.items() if tip.startswith("Rennes Métropole"))
            assert link.startswith(f"/epci/{RENNES}")


def test_a_figure_entered_for_the_whole_is_left_out_and_that_is_said(drawn, client):
    own = MARSH | {"land_take_ha_per_year": 90}
    plain, entered = (study(territories=[COTENTIN], settings=settings) for settings in ({}, own))
    for theme in maps._ALL.values():
        assert maps.svg(maps.of_result(entered, theme)) == maps.svg(maps.of_result(plain, theme))
    assert "ne sont pas cartographiés" in maps.captions(entered)["flux"][1]
    assert "pas de lieu" not in maps.captions(plain)["flux"][1]
    page = f"/epci/{COTENTIN}{TODAY}"
    assert "ne sont pas cartographiés" in text_of(client.get(f"{page}&land_take_ha_per_year=90"))
    assert places(client, f"{page}&land_take_ha_per_year=90&carte=flux") == places(
        client, f"{page}&carte=flux"
    )
