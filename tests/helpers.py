import html
import io
import json
import os
import re
from html.parser import HTMLParser

import docx
import openpyxl
import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile

from inventory.diagnostics import diagnose
from inventory.engine.settings import Settings
from inventory.jobs import tasks
from inventory.jobs.models import Work
from inventory.studies.models import Revision
from inventory.territories import select

ANNONAY, RENNES, PONTARLIER, EYRE, BEZIERS = STARTERS = (
    "200072015",
    "243500139",
    "242500338",
    "243301405",
    "243400769",
)
CO2 = 44 / 12
slow = pytest.mark.skipif(
    not os.environ.get("ALDO_TEST_SLOW"),
    reason="set ALDO_TEST_SLOW=1 to try the limits at full size",
)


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


def work_off():
    """Does what a worker would: tests run in a transaction, so nothing is queued on commit."""
    models = [model for model in apps.get_models() if issubclass(model, Work)]
    while pending := [row for model in models for row in model.objects.filter(status="pending")]:
        for row in pending:
            tasks.work.apply((row._meta.label, row.pk), throw=True)


def call(client, method, path, body=None, key=None):
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    data = "" if body is None else json.dumps(body)
    return client.generic(method, f"/api/v1/{path}", data, "application/json", headers=headers)


def new_study(client, **content):
    response = call(
        client, "POST", "studies/", {"title": "PCAET", "territories": [ANNONAY], **content}
    )
    assert response.status_code == 201, response.json()
    work_off()
    return response.json()


def open_link(client, study, key):
    return client.post(f"/etudes/{study['id']}/ouvrir", {"key": study[key]})


def latest():
    return Revision.objects.latest("pk").content


class Owned:
    """A study, as its owner's script sees it."""

    def __init__(self, client, created):
        self.client, self.created = client, created

    def call(self, method, path="", body=None):
        url, key = f"studies/{self.created['id']}/{path}", self.created["edit_key"]
        return call(self.client, method, url, body, key)

    def get(self):
        work_off()
        study = self.call("GET").json()
        assert study["status"] == "done", study["error"]
        return study

    def send(self, **changes):
        return self.call("PUT", "", {"revision": self.call("GET").json()["revision"], **changes})

    def put(self, **changes):
        response = self.send(**changes)
        assert response.status_code == 200, response.json()
        return self.get()

    def copied(self, how):
        if how == "import":
            made = call(
                self.client, "POST", "studies/import/", self.call("GET", "export.json").json()
            )
        else:
            made = self.call("POST", f"{how}/")
        assert made.status_code == 201, made.json()
        return Owned(self.client, made.json())


class _Controls(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.open = {}, None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag in ("select", "textarea"):
            self.open = tag, given["name"]
        elif tag == "option" and ("selected" in given or self.open[1] not in self.values):
            self.values[self.open[1]] = given.get("value", "")
        elif tag == "input" and "name" in given and given.get("type") != "file":
            ticked = "checked" in given or given.get("type") not in ("radio", "checkbox")
            self.values |= (
                {given["name"]: given.get("value", "on" if "checked" in given else "")}
                if ticked
                else {}
            )

    def handle_data(self, text):
        if self.open and self.open[0] == "textarea":
            self.values[self.open[1]] = text

    def handle_endtag(self, tag):
        self.open = None if tag in ("select", "textarea") else self.open


def form_of(response):
    """What a browser would send from the page."""
    controls = _Controls()
    controls.feed(response.content.decode())
    return controls.values


def upload(content, name="fichier.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


def xlsx(**sheets):
    workbook, out = openpyxl.Workbook(), io.BytesIO()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(out)
    return out.getvalue()


def words(content):
    document = docx.Document(io.BytesIO(content))
    cells = (cell.text for table in document.tables for row in table.rows for cell in row.cells)
    return " ".join(" ".join([*(p.text for p in document.paragraphs), *cells]).split())
