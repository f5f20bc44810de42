import html
import re

from inventory.diagnostics import diagnose
from inventory.engine.settings import Settings
from inventory.territories import select

ANNONAY, RENNES, PONTARLIER, EYRE, BEZIERS = STARTERS = (
    "200072015",
    "243500139",
    "242500338",
    "243301405",
    "243400769",
)
CO2 = 44 / 12


def run(edition, *codes, **settings):
    return diagnose(select(edition, codes or [ANNONAY]), Settings.parse(settings))


def flow(result):
    return result["totals"]["sequestration_tco2e_per_year"]


def stock(result):
    return result["totals"]["stock_tc"]


def warned(result):
    return {warning["code"] for warning in result["warnings"]}


def change(origin, target, value, **more):
    return {"from": origin, "to": target, "value": value, **more}


def text_of(response):
    """What a reader sees, with every kind of space made plain."""
    markup = re.sub(r"<script.*?</script>", "", response.content.decode(), flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def fields(response):
    return {error["field"] for error in response.json()["errors"]}
