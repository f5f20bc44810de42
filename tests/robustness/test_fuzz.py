"""Seeded mutations of good input. Each must end in a result or a message. ALDO_FUZZ multiplies the runs."""

import json
import os
import random
from contextlib import suppress
from urllib.parse import quote

from inventory.engine.plans.actions import ACTIONS
from inventory.engine.validation import InvalidInput
from inventory.grid import local
from inventory.grid.job import default_parameters
from inventory.grid.parameters import Options as GridOptions
from inventory.imports import link, reading
from inventory.imports.interpret import interpret
from inventory.imports.options import Options
from inventory.studies.models import Revision
from tests.grid.test_inventory import CELLS, LAND
from tests.helpers import ANNONAY, form_of, upload, work_off, xlsx

EFFORT = int(os.environ.get("ALDO_FUZZ", "1"))
TOKENS = [
    *';,\t"\n\r\x00\x1a-.%&=+/\\ é²→', "\ufeff", "\n\n",
    "1e308", "1e-320", "-0", "nan", "9" * 400, "0", "1,234", "211", "C", "Total",
    "Cultures", "2012", "1999-2099", "km²", "siren", "sep=", "%ff",
    "De", "Vers", "x" * 300, "\u0663", "[", "Unité", "Année",
]  # fmt: skip
TABLES = [
    "Titre 2012-2018\nClasse;Surface (ha);Unité\nCultures;1 234,5;ha\nVignes;3;km²\nTotal;1237,5;",
    f"insee_com,siren_epci,usage_2013,usage_2023,surfaces_converties\n07010,{ANNONAY},C,A_i,2.5\n07010,{ANNONAY},F_c,O,1",
    ";Origine;\nVers (ha/an);Cultures;Vignes\nVignes;1;\nVergers;2;3",
    f"siren;112;211;231;211-112;231-112\n{ANNONAY};1;2;3;4;5",
    "code_cs;code_us;surface_m2\nCS1;US1;12\nCS2;US1;3",
    "Changement;ha/an\nCultures → Vignes;2",
]


def mutated(text, rng):
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice((0, 0, 1, 3, 12))
        text = (
            text[:start]
            + rng.choice([*TOKENS, "", "", "", text[rng.randrange(len(text) + 1) :][:20]])
            + text[end:]
        )
    return text


def encoded(text, rng):
    content = text.encode(rng.choice(("utf-8", "utf-8", "cp1252", "utf-16")), errors="replace")
    return content[: rng.randrange(len(content) + 1)] if rng.random() < 0.1 else content


def read(path, kind):
    options = Options(years=2)
    with suppress(InvalidInput):
        return json.dumps(
            interpret(reading.read(path, kind, [ANNONAY], options), options).settings,
            allow_nan=False,
        )


def test_text_files(tmp_path):
    rng, path, results = random.Random(0), tmp_path / "file", []
    for _ in range(1500 * EFFORT):
        path.write_bytes(encoded(mutated(rng.choice(TABLES), rng), rng))
        results += [read(path, kind) for kind in ("areas", "changes")]
    assert 100 < sum(map(bool, results)) < len(results)


def test_workbooks(tmp_path):
    rng, path, results = random.Random(0), tmp_path / "file", []
    good = xlsx(A=[["Classe", "ha"], ["Cultures", 3]])
    for flips in [0, *[3] * 25 * EFFORT]:
        content = bytearray(good)
        for _ in range(flips):
            content[rng.randrange(len(content))] = rng.randrange(256)
        path.write_bytes(content)
        results.append(read(path, "areas"))
    assert set(results) == {None, '{"areas_ha": {"cropland": 3.0}}'}


def test_links(starter):
    rng, read_count = random.Random(0), 0
    good = f"https://aldo.example/epci/{ANNONAY}?surface_cultures=12.5&change_for_cult=2&ap_cipan=5&surface_haies=3&répartition_art_imp=70"
    for _ in range(2000 * EFFORT):
        with suppress(InvalidInput):
            json.dumps(
                link.read(starter, link.LinkRequest.parse({"url": mutated(good, rng)})).settings,
                allow_nan=False,
            )
            read_count += 1
    assert 50 < read_count < 2000 * EFFORT


def test_grids(starter, tmp_path):
    rng, ran = random.Random(0), 0
    good = {"land": LAND, "cells": CELLS, "factors": "pool,use,year,factor\nsoil,C,2001,0.9\n"}
    for _ in range(150 * EFFORT):
        spoilt, paths = rng.choice(list(good)), {name: tmp_path / name for name in good}
        for name, text in good.items():
            paths[name].write_bytes(
                encoded(mutated(text, rng), rng) if name == spoilt else text.encode()
            )
        with suppress(InvalidInput):
            parameters = default_parameters(starter, GridOptions())
            parameters.replace_with({"factors": paths.pop("factors")})
            local.run(paths, parameters, tmp_path / "out")
            assert "nan" not in (tmp_path / "out" / "flux.csv").read_text()
            ran += 1
    assert 10 < ran < 150 * EFFORT


def test_forms_and_addresses(client, db):
    rng, editor, builder = random.Random(0), "/etudes/nouvelle", "/plans/nouveau"
    study, plan = (form_of(client.get(f"{url}?territories={ANNONAY}")) for url in (editor, builder))
    step = form_of(client.post(editor, study | {"file": upload(TABLES[4]), "action": "import"}))
    plan = form_of(
        client.post(builder, plan | {f"add.{key}": "1" for key in rng.sample(list(ACTIONS), 6)})
    )
    forms = [
        (editor, study),
        (editor, step),
        (builder, plan),
        ("/lots", form_of(client.get("/lots"))),
    ]
    actions = "save", "import-apply", "to-inventory", "template:areas", "remove:0"
    addresses = (
        f"/epci/{ANNONAY}?sealed_share=0.5&calcul=flow.all",
        "/explorer?page=1&region=84",
        f"/comparer?territories={ANNONAY}&studies=a",
    )
    statuses = set()
    for _ in range(60 * EFFORT):
        url, form = rng.choice(forms)
        names = rng.sample([name for name, text in form.items() if text], 2) + rng.sample(
            list(form), 1
        )
        spoilt = {
            name: rng.choice([mutated(form[name], rng), rng.choice(TOKENS)]) for name in names
        }
        statuses.add(client.post(url, form | spoilt | {"action": rng.choice(actions)}).status_code)
        statuses |= {
            client.get("/" + quote(mutated(address[1:], rng), "/?&=").lstrip("/")).status_code
            for address in addresses
        }
    work_off()
    assert (
        {200, 400} <= statuses
        and max(statuses) < 500
        and not Revision.objects.filter(status="failed")
    )
