"""The deployment page, the code and the compose file agree on the settings.

Docker is not needed: `container` applies the rules of the Compose specification to the file.
"""

import re

import pytest
import yaml

from tests.processes import ROOT

PAGE = (ROOT / "docs/deployment.md").read_text("utf-8")
COMPOSE = (ROOT / "docker-compose.yml").read_text("utf-8")
SERVICES = yaml.safe_load(COMPOSE)["services"]
OURS = [name for name, service in SERVICES.items() if "build" in service]
REQUIRED = dict.fromkeys(("ALDO_SECRET_KEY", "ALDO_ALLOWED_HOSTS", "POSTGRES_PASSWORD"), "x")

PROXIES = {"http_proxy", "https_proxy", "no_proxy", "HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY"}
READ_BY_REQUESTS = {"REQUESTS_CA_BUNDLE", *PROXIES}
READ_BY_COMPOSE = {"POSTGRES_PASSWORD", "JOB_CONCURRENCY", "ALDO_SOURCE_FOLDER"}
FIXED_IN_CONTAINERS = {"ALDO_HOME", "DATABASE_URL", "CELERY_BROKER_URL"}
NOT_SETTINGS = {"DJANGO_SETTINGS_MODULE", "GUNICORN_PID", "TZ"}


def variables(text):
    return set(re.findall(r"`([A-Z]+(?:_[A-Z]+)+|[a-z]+_proxy)\b", text))


DOCUMENTED = variables("".join(re.findall(r"^\| `.*?\|", PAGE, re.MULTILINE)))


def interpolated(text, given):
    """Replaces each ${NAME}, ${NAME:-default}, ${NAME:+instead} and ${NAME:?error}, inside out."""

    def replace(match):
        name, operator, word = match.groups()
        value = given.get(name, "")
        assert value or operator != ":?", f"{name} is required"
        if operator == ":+":
            return word if value else ""
        return value or word

    while "${" in text:
        text, count = re.subn(r"\$\{(\w+)(:[-+?])?([^${}]*)\}", replace, text)
        assert count, text
    return text


def container(service, **given):
    """A service's environment, and the host's paths by their place in it, for a given .env."""
    given |= REQUIRED
    environment = {
        name: given[name] if text is None else interpolated(text, given)
        for name, text in SERVICES[service]["environment"].items()
        if text is not None or name in given
    }
    mounts = {
        volume["target"]: interpolated(volume["source"], given)
        for volume in SERVICES[service]["volumes"]
        if isinstance(volume, dict) and volume["read_only"]
    }
    return environment, mounts


def test_the_page_lists_every_variable_that_is_read_and_no_other():
    code = "".join(
        path.read_text("utf-8")
        for package in ("aldo_web", "inventory", "refdata")
        for path in (ROOT / package).rglob("*.py")
    )
    read = set(re.findall(r'(?:environ\.get\(|environ\[|getenv\()\s*"(\w+)"', code)) - NOT_SETTINGS
    assert read | READ_BY_REQUESTS | READ_BY_COMPOSE == DOCUMENTED
    assert READ_BY_COMPOSE <= set(re.findall(r"\$\{(\w+)", COMPOSE)) <= DOCUMENTED
    assert variables(PAGE) - DOCUMENTED == {"PROJ_DATA", "GDAL_DATA"}  # said to be ignored


@pytest.mark.parametrize("service", OURS)
def test_every_documented_setting_reaches_the_container(service):
    names = DOCUMENTED - READ_BY_COMPOSE - FIXED_IN_CONTAINERS - {"REQUESTS_CA_BUNDLE"}
    given = {name: f"my {name}" for name in names} | REQUIRED
    environment, _ = container(service, **given)
    assert {name: environment.get(name) for name in names} == {name: given[name] for name in names}
    assert set(SERVICES[service]["environment"]) <= DOCUMENTED
    assert set(SERVICES[service]["build"]["args"]) == PROXIES


@pytest.mark.parametrize("service", OURS)
def test_what_is_not_set_keeps_the_documented_default(service):
    """An empty `https_proxy`, for one, would cancel `HTTPS_PROXY`."""
    environment, _ = container(service)
    for name in ("ALDO_SOURCE", "REQUESTS_CA_BUNDLE"):  # for these, empty is the same as unset
        assert not environment.pop(name, "")
    assert environment.keys() <= REQUIRED.keys() | FIXED_IN_CONTAINERS


@pytest.mark.parametrize("service", OURS)
def test_a_folder_and_a_certificate_of_the_host_are_found_in_the_container(service):
    environment, mounts = container(
        service, ALDO_SOURCE_FOLDER="/srv/national", REQUESTS_CA_BUNDLE="./authority.pem"
    )
    assert mounts[environment["ALDO_SOURCE"]] == "/srv/national"
    assert mounts[environment["REQUESTS_CA_BUNDLE"]] == "./authority.pem"
