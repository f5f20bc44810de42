from django.test import Client

from inventory.diagnostics import balance_of, diagnose
from inventory.engine.settings import Settings
from inventory.territories import select
from refdata.catalog import catalog

ANNONAY, RENNES = "200072015", "243500139"


def client():
    return Client(HTTP_HOST="localhost")


def balance(*codes, **settings):
    return balance_of(select(catalog("starter"), codes), Settings.parse(settings))


def result(*codes, **settings):
    return diagnose(select(catalog("starter"), codes), Settings.parse(settings))


def refusal(call):
    """The name of the exception that a call raises."""
    try:
        call()
    except Exception as error:
        return type(error).__name__
    return None
