import csv
import random
from collections import Counter, defaultdict

import numpy as np
import pytest
from pytest import approx

from inventory.engine.grid import gaps
from inventory.engine.references import NET_GROWTH
from inventory.engine.validation import InvalidInput
from inventory.grid import local, synthetic
from inventory.grid.job import default_parameters
from inventory.grid.parameters import TABLES, Options
from inventory.grid.pipeline import Sizes
from inventory.reports.exports import delimited
from tests.grid import plain
from tests.helpers import CO2, RENNES, xlsx

HEADER = "id_maille,Zone_pedoclimatique,Système_agricole,Type_forêt,Prairie,Code_INSEE,Code_EPCI"
LAND = "id_maille,OccSol_Fin2000,OccSol_Fin2001,OccSol_Fin2002\n1,C,C,A\n2,C,F,F\n"
CELLS = f"{HEADER}\n1,3,1,1,1,01001,{RENNES}\n2,2,1,1,1,2A004,{RENNES}\n"


def files_of(cells, first_year=2000):
    years = range(first_year, first_year + len(cells[0][0]))
    land = [["id_maille", *years], *([n, *cell[0]] for n, cell in enumerate(cells))]
    traits = [[HEADER], *reversed([[n, *cell[1:]] for n, cell in enumerate(cells)])]
    return ["\n".join(",".join(map(str, row)) for row in rows) for rows in (land, traits)]


@pytest.fixture
def run(starter, tmp_path):
    def runner(land, cells, tables=(), sizes=None, workers=1, **options):
        paths = {}
        for name, content in {"land": land, "cells": cells, **dict(tables)}.items():
            paths[name] = tmp_path / name
            paths[name].write_bytes(content.encode() if isinstance(content, str) else content)
        parameters = default_parameters(starter, Options.parse(options))
        parameters.replace_with({name: paths.pop(name) for name in dict(tables)})
        runner.summary = local.run(paths, parameters, tmp_path / "out", workers, sizes=sizes)
        tables = (
            list(csv.reader((tmp_path / "out" / f"{name}.csv").read_text().splitlines()))
            for name in ("stocks", "flux")
        )
        return [
            {tuple(row[:-2]): [float(v) for v in row[-2:]] for row in rows[1:]} for rows in tables
        ]

    return runner


def random_cells(seed, count=300, years=25):
    rng, cells = random.Random(seed), []
    for _ in range(count):
        history, restless = [rng.choice("FCLEAO")], rng.random() < 0.5
        while len(history) < years:
            history.append(rng.choice("FCLEAO") if restless and rng.random() < 0.2 else history[-1])
        zone, traits = rng.choice([*plain.BRETON, *plain.ELSEWHERE]), rng.choices((1, 2, 3), k=3)
        cells.append(
            (
                "".join(history),
                zone,
                *traits,
                rng.choice(("01001", "2B033", "35238")),
                rng.choice(list(plain.FORESTS)),
            )
        )
    return cells


def test_the_checks_of_the_method(run):
    sealed, planted = (
        ("CCCAAA", 3, 1, 1, 1, "35001", RENNES),
        ("CFFFFF", 2, 1, 1, 1, "35002", RENNES),
    )
    stocks, flows = run(*files_of([sealed, planted]))
    soil = {
        key[2]: value[1] for key, value in stocks.items() if (key[0], key[4]) == ("35001", "soil")
    }
    assert [soil[year] for year in ("2002", "2003", "2004", "2005")] == [51, 40.3, 30, 30]
    for year, changed in (("2001", "1"), ("2005", "0")):
        gains = [flows["35002", RENNES, year, "1a", pool, changed][1] / CO2 for pool in plain.POOLS]
        assert gains == approx([0.51, 1.7, 0.45, 0.05])


@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_a_plain_version_cell_by_cell(run, seed):
    cells, first_year = random_cells(seed), (2000, 1960)[seed % 2]
    factors = {("biomass", "C", first_year + n): 1.1 - n / 40 for n in range(15)} | {
        ("soil", "F", first_year + 3): 1.2
    }
    table = "pool,use,year,factor\n" + "\n".join(
        f"{p},{u},{y},{f:.4f}" for (p, u, y), f in factors.items()
    )
    for ours, theirs in zip(
        run(*files_of(cells, first_year), {"factors": table}),
        plain.inventory(cells, first_year, factors),
        strict=True,
    ):
        assert ours.keys() == theirs.keys()
        assert np.array([ours[key] for key in theirs]) == approx(
            np.array(list(theirs.values())), abs=1e-7
        )


@pytest.mark.parametrize("seed", range(4))
def test_flows_add_up_area_is_conserved_and_no_stock_is_negative(run, seed):
    forests = f"epci;use;stock_2015_tc_per_ha;net_growth_tc_per_ha_per_year\n{RENNES};1a;3;-2,5"
    stocks, flows = run(*files_of(random_cells(seed)), {"forests": forests}, cell_area_ha=0.25)
    held, moved, area = defaultdict(float), defaultdict(float), defaultdict(float)
    for (commune, _, year, _, pool), (area_ha, stock_tc) in stocks.items():
        assert stock_tc >= 0
        held[commune, pool, int(year)] += stock_tc
        area[year, pool] += area_ha
    for (commune, _, year, _, pool, _), (_, flow) in flows.items():
        moved[commune, pool, int(year)] += flow / CO2
    assert set(area.values()) == {75}
    assert moved == approx(
        {(c, p, y): held[c, p, y] - held[c, p, y - 1] for c, p, y in moved}, abs=1e-9
    )


def test_the_result_does_not_depend_on_the_split(run):
    rng = random.Random(1)
    cells = [
        ([use if n % 9 == 4 or rng.random() < 0.5 else "" for n, use in enumerate(c[0])], *c[1:])
        for c in random_cells(1)
    ]
    whole = run(*files_of(cells), seed=7)
    assert run(*files_of(cells), seed=7, sizes=Sizes(700, 20)) == whole
    assert run(*files_of(cells), seed=7, sizes=Sizes(5000, 150), workers=2) == whole
    assert run(*files_of(cells), seed=8) != whole and "comblées" in " ".join(run.summary["remarks"])


def test_a_change_falls_uniformly_on_the_years_possible():
    count, unknown = 50_000, 255
    uses = np.tile(
        np.array(
            [unknown, 0, unknown, unknown, unknown, unknown, 3, unknown, 3, unknown], np.uint8
        )[:, None],
        count,
    )
    ids = np.arange(count, dtype=np.uint64)
    alone = uses[:, 123:124].copy()
    gaps.fill(uses, ids, 1999, 0)
    gaps.fill(alone, ids[123:124], 1999, 0)
    assert (
        (uses[:2] == 0).all()
        and (uses[6:] == 3).all()
        and (np.diff(uses.astype(int), axis=0) >= 0).all()
    )
    assert Counter(uses.argmax(axis=0).tolist()) == approx(
        dict.fromkeys(range(2, 7), count / 5), rel=0.04
    )
    assert (alone[:, 0] == uses[:, 123]).all()


@pytest.mark.parametrize(
    ("nomenclature", "codes"),
    [
        ("clc", "334 321 333 412 141 335"),
        ("clc", "324 244 323 523 133 331"),
        ("oso", "31 34 36 51 44 46"),
        ("costel", "2 4 L 1 3 O"),
    ],
)
def test_other_nomenclatures(run, nomenclature, codes):
    coded, letters = (
        [(history, 1, 1, 1, 1, "35001", RENNES)] for history in (codes.split(), "FCLEAO")
    )
    assert run(*files_of(coded), nomenclature=nomenclature) == run(*files_of(letters))


def test_parameters_are_read_back_and_can_be_replaced(starter, run):
    cells, defaults = files_of(random_cells(0)), default_parameters(starter, Options())
    for french in (False, True):
        assert run(
            *cells, {name: delimited.write(defaults.table(name), french=french) for name in TABLES}
        ) == run(*cells)
    header = (
        "pool,use,zone,system,reference_tc_per_ha,gain_tc_per_ha_per_year,loss_tc_per_ha_per_year\n"
    )
    stocks, _ = run(LAND, CELLS, {"rules": header + "soil,2a,3,,99,0,0\nSol,C,,,10,0,0"})
    assert [stocks[commune, RENNES, "2000", "2a", "soil"][1] for commune in ("01001", "2A004")] == [
        99,
        10,
    ]
    with pytest.raises(
        InvalidInput,
        match=r"factors, ligne 2 : use.*\nfactors, ligne 3 : factor.*\n.*ligne 4.*répète",
    ):
        run(
            LAND,
            CELLS,
            {"factors": "pool,use,year,factor\nsoil,9,2001,1\nsoil,C,2001,-1\nsoil,C,2001,1"},
        )


def rows(text):
    return [
        [int(cell) if cell.isdigit() else cell for cell in line.split(",")]
        for line in text.splitlines()
    ]


SAVED = {
    "cp1252": lambda text: text.replace(",", ";").replace("\n", "\r\n").encode("cp1252"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "bom and sep": lambda text: f"sep=,\n{text}".encode("utf-8-sig"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "title, blanks, total": lambda text: (
        "Grille 2000-2002\n\n" + text.replace("\n2", "\n\n2") + ",,\nTotal,2\nSource : SIG\n"
    ),
    "case and spaces": lambda text: text.lower().replace(",", " , "),
    "quotes and a column": lambda text: "\n".join(
        '"a, b","' + line.replace(",", '","') + '"' for line in text.splitlines()
    ),
    "trailing commas": lambda text: text.replace("\n", ",,\n").replace(",,\n", "\n", 1),
    "named ids": lambda text: text.replace("\n1,", "\nN1E2,").replace("\n2,", "\nN1E3,"),
    "xlsx": lambda text: xlsx(Feuil1=rows(text)),
}


@pytest.mark.parametrize("name", SAVED)
def test_files_as_people_save_them(run, name):
    assert run(SAVED[name](LAND), SAVED[name](CELLS)) == run(LAND, CELLS)


def test_every_fault_has_its_row_and_a_count_before_any_computing(run, tmp_path):
    land = LAND + "3,C,X,C\n4,X,C,C\n2,C,C,C\n5,,,\n6,C,C,C,C\n"
    cells = (
        CELLS
        + f"3,1,1,1,1,35001,999\n4,1,1,1,1,35001,999\n5,9,4,1,1,Rennes,{RENNES}\n7,1,1,1,1,35001,{RENNES}"
    )
    with pytest.raises(InvalidInput) as raised:
        run(land, cells, sizes=Sizes(20, 3))
    found = [
        (p.field, p.message.split(" (cas : ")[0][:26], p.message[-3]) for p in raised.value.problems
    ]
    assert sorted(found) == [
        ("Mailles, ligne 4", "EPCI « 999 » sans référenc", "2"),
        ("Mailles, ligne 6", "Code Insee « Rennes » inco", "1"),
        ("Mailles, ligne 6", "Système_agricole vaut « 4 ", "1"),
        ("Mailles, ligne 6", "Zone pédoclimatique « 9 » ", "1"),
        ("Mailles, ligne 7", "Maille absente du fichier ", "1"),
        ("Occupation des sols, ligne 4", "Code d’occupation « X » in", "2"),
        ("Occupation des sols, ligne 6", "Identifiant de maille répé", "1"),
        ("Occupation des sols, ligne 7", "Maille sans aucune année r", "1"),
        ("Occupation des sols, ligne 8", "Maille absente du fichier ", "1"),
        ("Occupation des sols, ligne 8", "Plus de cellules que l’en-", "1"),
    ]
    assert not list((tmp_path / "out").iterdir())


def test_swapped_or_empty_files(run):
    with pytest.raises(
        InvalidInput, match=r"une colonne par année.*\nMailles : Il manque dans l’en-tête"
    ):
        run(CELLS, LAND)
    with pytest.raises(InvalidInput, match="Mailles : Aucune maille"):
        run(LAND, HEADER + "\n")


def test_the_generator_is_seeded_plausible_and_labelled(run, tmp_path):
    def generated(seed):
        return [
            path.read_bytes() for path in synthetic.write(tmp_path, 5000, [RENNES], seed).values()
        ]

    assert generated(1) == generated(1) != generated(2)
    _, flows = run(*generated(1))
    changed_ha = sum(area for key, (area, _) in flows.items() if key[4:] == ("soil", "1"))
    assert 0.002 < changed_ha / 5000 / 17 < 0.005 and run.summary["synthetic"]


def test_what_is_given_in_vain_is_named(run):
    forests = "epci,use,stock_2015_tc_per_ha,net_growth_tc_per_ha_per_year\n24350013,1b,500,1"
    run(
        LAND.replace("Fin2002", "Fin2O02"),
        CELLS,
        {"forests": forests, "factors": "pool,use,year,factor\nsoil,C,2030,2"},
    )
    remarks = " ".join(run.summary["remarks"])
    assert all(word in remarks for word in ("OccSol_Fin2O02", "24350013", "2030"))


def test_osos_codes_since_2018(run):
    stocks, _ = run("id_maille,2018,2019\n1,6,2\n2,16,23\n", CELLS, nomenclature="oso")
    assert {key[2:4] for key in stocks} == {
        ("2018", "2a"),
        ("2019", "4"),
        ("2018", "1a"),
        ("2019", "5"),
    }


def test_a_blank_trait_takes_its_communes_commonest(run):
    def cells(*traits):
        return files_of([("CC", zone, 1, 1, prairie, "35238", RENNES) for zone, prairie in traits])

    whole = run(*cells((2, 3), (2, 3), (1, 1), (2, 3)))
    assert run(*cells((2, 3), (2, 3), (1, 1), ("", "")), sizes=Sizes(20, 2)) == whole
    assert "Prairie vide" in " ".join(run.summary["remarks"])
    with pytest.raises(InvalidInput, match="Prairie est vide dans toute la commune 35238"):
        run(*cells((2, ""), (2, "")))


def test_factors_by_system_and_brittanys_loss_of_hedgerows(run):
    files = files_of([("C" * 20, 1, system, 1, 1, f"3500{system}", RENNES) for system in (1, 2)])

    def hedges(stocks, year):
        return [stocks[f"3500{system}", RENNES, str(year), "2a", "biomass"][1] for system in (1, 2)]

    stocks, _ = run(*files, hedgerow_loss=True)
    assert hedges(stocks, 2010) == approx([1.8 * 0.9, 3.2 * 0.9])
    assert hedges(stocks, 2019) == approx([1.8 * 0.83, 3.2 * 0.83])
    stocks, _ = run(*files, {"factors": "pool,use,year,factor,system\nbiomass,C,2005,0.5,2\n"})
    assert hedges(stocks, 2005) == approx([1.8, 1.6])


def test_growth_can_follow_the_campaigns(run, starter):
    # Rennes lies in GRECO A; its broadleaf forest holds 82.3 tC/ha in 2015 and then gains 1.7.
    second, third = (
        starter.references.forests[c][0, 0, NET_GROWTH] for c in ("2016-2020", "2020-2024")
    )
    stocks, _ = run(*files_of([("FFF", 1, 1, 1, 1, "35238", RENNES)], 2019), campaign_growth=True)
    found = [stocks["35238", RENNES, str(year), "1a", "biomass"][1] for year in (2019, 2021)]
    assert found == approx([82.3 + 1.7 + 3 * second, 82.3 + 1.7 + 4 * second + third])
