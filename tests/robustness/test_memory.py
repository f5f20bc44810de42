"""An invalid body at each size limit is refused by a real server, within 150 MB of its idle size."""

import json
from pathlib import Path

import pytest
import requests

from tests.helpers import ANNONAY, slow
from tests.processes import Installation
from tests.repeats.visitor import Visitor

pytestmark = slow  # and it reads peak memory in Linux's /proc
CAP_MB, BODY, FILE = 150, 1_990_000, 19_900_000
STUDY = {"territories": [ANNONAY]}
HEADER = '{"format":"aldo-web-study","version":2,"revisions":'
LIST = '{"warning":"","format":"aldo-web-study-list","version":1,"server":"another","studies":'


def text(data):
    return json.dumps(data, separators=(",", ":"), ensure_ascii=False)


def repeated(item, size):
    return f"[{','.join([item] * (size // (len(item.encode()) + 1)))}]"


def unknown(count, value=0):
    return dict.fromkeys((f"k{n:x}" for n in range(count)), value)


def members(amounts):
    return STUDY | {"settings": {"members": {str(n): amounts for n in range(200)}}}


def plans(lever):
    return STUDY | {"plans": [{"levers": [lever] * 100}] * 10}


def revision(content):
    return text({"saved_at": "2026-01-01T00:00Z", "content": content})


def frozen(**reference):
    return HEADER + text([{"content": STUDY, "reference": reference}] * 5) + "}"


ROTATION = {"crops": [{}] * 30, "amendments": [{}] * 10}
NOTED = STUDY | {"notes": {"areas_ha": "x"}, "progress": []}
TABLES = ("areas_ha", "forest_inventory_ha", "practices_ha", "agroforestry", "soil_tc_per_ha")
CONTENTS = {
    "unknown keys of members": members(unknown(1100)),
    "unknown classes of members": members({name: unknown(240, "") for name in TABLES[:4]}),
    "empty rows of members": members({"changes_ha_per_year": [{}] * 500}),
    "unknown classes": STUDY | {"settings": {name: unknown(10_000, "") for name in TABLES}},
    "unknown keys of levers": plans({"kind": "harvest"} | unknown(220)),
    "empty rows of levers": plans({"kind": "amg", "before": ROTATION, "after": ROTATION}),
    "unknown keys of progress": STUDY | {"progress": [unknown(45)] * 5100},
    "notes on nothing": STUDY | {"notes": unknown(10_000), "periods": unknown(10_000)},
}
BODIES = {
    **{name: text(content) for name, content in CONTENTS.items()},
    "empty objects": repeated("{}", BODY),
    "nested objects": repeated('{"a":' * 15 + "0" + "}" * 15, BODY),
    "codes": '{"territories":' + repeated('"0"', 1_300_000) + "}",
}
SOUND = revision(
    STUDY
    | {"progress": [{"lever": n % 100, "year": 2000 + n // 100, "value": 1} for n in range(5000)]}
)
FILES = {
    **{
        name: lambda name=name: HEADER + repeated(revision(CONTENTS[name]), FILE) + "}"
        for name in ("unknown keys of members", "empty rows of levers", "notes on nothing")
    },
    "empty objectives": lambda: frozen(years=[{}] * 24_000),
    "unknown keys of objectives": lambda: frozen(years=[unknown(6000)] * 50),
    "empty revisions": lambda: HEADER + repeated("{}", FILE) + "}",
    "empty arrays": lambda: repeated("[]", FILE),
    "numbers": lambda: HEADER + repeated("1.5", FILE) + "}",
    "one revision": lambda: HEADER + '[{"content":' + repeated("{}", FILE) + "}]}",
    "the heaviest revisions that are read": lambda: (
        HEADER
        + repeated(
            '{"a":'
            + repeated('{"a":' * 12 + "0" + "}" * 12, 1_950_000)
            + f',"b":"😀{"x" * 2_950_000}"}}',
            FILE,
        )
        + "}"
    ),
    "wide characters": lambda: text({"a": "😀" + "x" * FILE}),
    "sound but for its end": lambda: HEADER + repeated(SOUND, FILE)[:-1] + ",{}]}",
    "cut short": lambda: HEADER + repeated(SOUND, FILE)[:-9],
    "empty studies": lambda: LIST + repeated("{}", FILE) + "}",
    "unknown keys of studies": lambda: LIST + repeated(text(unknown(60)), 2_400_000) + "}",
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("memory")) as made:
        served = made.serve()
        Visitor(served.url).own()
        served.idle_mb = size_mb(served, "VmRSS")
        yield served


def size_mb(server, name):
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(status.split(f"{name}:")[1].split()[0]) * 1024 / 1e6


def refused(server, send, status=400):
    """Its answer. The server's peak is counted from this request on."""
    Path(f"/proc/{server.process.pid}/clear_refs").write_text("5")
    answer = send()
    print(f"{size_mb(server, 'VmHWM') - server.idle_mb:.0f} MB above idle")
    assert size_mb(server, "VmHWM") - server.idle_mb < CAP_MB
    assert answer.status_code == status
    return answer


def posted(server, route, body):
    headers = {"Content-Type": "application/json"}
    return lambda: requests.post(f"{server.url}/api/v1/{route}", body.encode(), headers=headers)


@pytest.mark.parametrize("name", BODIES)
def test_a_body(server, name):
    errors = refused(server, posted(server, "studies/", BODIES[name])).json()["errors"]
    assert 0 < len(errors) <= 1001 and not any("Non vérifié" in e["message"] for e in errors)


@pytest.mark.parametrize("name", FILES)
def test_an_exported_study_or_list(server, name):
    content, visitor = FILES[name](), Visitor(server.url)
    if content.startswith(LIST):
        sending = visitor.form("/etudes", "Importer", files={"file": ("a.json", content)})
        assert "Le fichier n’est pas importé" in refused(server, lambda: visitor.send(sending)).text
    else:
        refused(server, posted(server, "studies/import/", content))


@pytest.mark.parametrize("labels", [100, 2000])
def test_the_options_of_a_table(server, labels):
    form = {"mapping": text({str(n): unknown(160, "") for n in range(labels)})}
    url, files = f"{server.url}/api/v1/imports/areas/", {"file": ("a.csv", "Vignes;3")}
    refused(server, lambda: requests.post(url, form, files=files))


@pytest.mark.parametrize(
    ("field", "count", "status"),
    [
        ("notes.{}", 34_000, 400),
        ("notes.areas_ha.{}", 9_000, 400),
        ("members.{}.hedgerows_km", 240, 400),
        ("members.{}.hedgerows_km", 34_000, 413),
        ("notes.{}", 60_000, 413),
    ],
)
def test_a_form(server, field, count, status):
    visitor = Visitor(server.url)
    typed = {field.format(n): "x" * 200 for n in range(count)}
    sending = visitor.form(f"/etudes/nouvelle?territories={ANNONAY}", action="save", **typed)
    refused(server, lambda: visitor.send(sending), status)
