"""A run, as stages whose tasks any process can take in any order.

prepare → read each block → join each range of ids → review → compute each range of places →
assemble. Every fault in the files is known at the review, before any carbon is computed.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from inventory.engine.french import listing
from inventory.engine.grid import codes, gaps, inventory
from inventory.engine.grid.gaps import Keys
from inventory.engine.validation import InvalidInput, Problem, quote
from inventory.imports.files import Limits

from . import blocks, findings, outputs, places, sources, traits, writing
from .findings import FILES, Finding, found
from .folder import read_json, read_runs, write_array, write_arrays, write_json, write_run
from .parameters import Parameters
from .sources import Block, Source

_MOST_PLACES = 500  # in a shard; fewer for a series of over 20 years


class Sizes(NamedTuple):
    block_bytes: int = 12_000_000
    shard_cells: int = 400_000


class Task(NamedTuple):
    stage: str
    weight: float  # the stage's share of the whole run
    subject: Any = None


Phases = list[list[Task]]


def _spread(stage: str, weight: float, subjects: list[Any]) -> list[Task]:
    return [Task(stage, weight / len(subjects), subject) for subject in subjects]


class Run:
    """One run of the inventory, whose state is all in three folders.

    `scratch` starts with parameters.json and takes the intermediate files, `data` what the pages
    will read, and `out` the files that the user downloads.
    """

    def __init__(self, scratch: Path, data: Path, out: Path) -> None:
        self.scratch, self.data, self.out = scratch, data, out

    def perform(self, stage: str, subject: Any) -> Phases | None:
        """Does one task. The review returns the phases that follow it; other stages return None."""
        stages: dict[str, Callable[..., Phases | None]] = {
            "read": self._read,
            "join": self._join,
            "review": self._review,
            "compute": self._compute,
            "assemble": self._assemble,
        }
        return stages[stage](*subject or ())

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters.load(self.scratch / "parameters.json")

    @cached_property
    def plan(self) -> Any:
        return read_json(self.scratch / "plan.json")

    @property
    def years(self) -> range:
        return range(*self.plan["years"])

    @property
    def from_maps(self) -> bool:
        return Source(*self.plan["sources"]["cells"]).from_maps

    def prepare(self, paths: dict[str, Path], limits: Limits, sizes: Sizes) -> Phases:
        opened, problems = {}, []
        for name, path in paths.items():
            try:
                opened[name] = sources.open_source(
                    name, path, self.scratch / f"{name}-unpacked", limits, sizes.block_bytes
                )
            except InvalidInput as error:
                problems += findings.in_file(FILES[name], error)
        problems += [
            Problem(FILES[name], "Aucune maille sous l’en-tête.")
            for name, s in opened.items()
            if not s.blocks
        ]
        if problems:
            raise InvalidInput(problems)
        years = sorted(int(name) for name in opened["land"].columns if name != sources.ID)
        # A long series makes a cell heavier, so a shard takes fewer.
        scale = min(1, 20 / (years[-1] - years[0] + 1))
        plan = {
            "sources": opened,
            "years": [years[0], years[-1] + 1],
            "shard_cells": math.ceil(sizes.shard_cells * scale),
        }
        write_json(
            self.scratch / "plan.json", plan | {"shard_places": math.ceil(_MOST_PLACES * scale)}
        )
        self.data.mkdir(exist_ok=True)
        ranges = math.ceil(
            max(sum(b.lines for b in s.blocks) for s in opened.values()) / self.plan["shard_cells"]
        )
        return [
            _spread(
                "read",
                0.5,
                [(name, n) for name, source in opened.items() for n in range(len(source.blocks))],
            ),
            _spread("join", 0.15, [(n, ranges) for n in range(ranges)]),
            [Task("review", 0.01)],
        ]

    def _read(self, file: str, position: int) -> None:
        source = Source(*self.plan["sources"][file])
        block = Block(*source.blocks[position])
        if file == "land":
            parsed = blocks.read_land(source, block, self.years, self.parameters)
        else:
            parsed = blocks.read_cells(source, block, self.parameters)
            if self.from_maps and not writing.are_places(parsed.ids):
                message = f"Ces identifiants ne situent plus leurs mailles : retirez la colonne {writing.FROM_MAPS}."
                raise InvalidInput.at(FILES["cells"], message)
        # Scrambled ids spread evenly over their ranges, however the user numbered the cells.
        write_run(self.scratch / f"{file}-{position:05}", gaps.scramble(parsed.ids), parsed.records)
        write_json(
            self.scratch / f"{file}-{position:05}.report",
            {"faults": parsed.faults, "remarks": parsed.remarks},
        )

    def _join(self, position: int, count: int) -> None:
        low, high = (n * 2**64 // count for n in (position, position + 1))
        (land_ids, land), (cell_ids, cells) = (
            _by_id(read_runs(self.scratch, file, low, high - 1)) for file in FILES
        )
        faults = _unmatched("land", land_ids, land, cell_ids) + _unmatched(
            "cells", cell_ids, cells, land_ids
        )
        counted: list[tuple[int, int]] = []
        reports = map(read_json, self.scratch.glob("cells-*.report"))
        has_blanks = any(
            traits.FILLED in remark[1] for report in reports for remark in report["remarks"]
        )
        census = traits.census(cells["place"], cells["traits"]) if has_blanks else []
        uses = np.ascontiguousarray(land["uses"].T)
        if not faults and (uses != codes.UNKNOWN).any(axis=0).all():
            gaps.fill(uses, land_ids, self.years[0], self.parameters.options["seed"])
            located = [("id", "u8")] if self.from_maps else []
            joined = np.empty(
                len(cells), [("traits", "u2"), ("uses", "u1", (len(uses),)), *located]
            )
            if located:
                joined["id"] = cells["id"]
            joined["traits"], joined["uses"] = cells["traits"], uses.T
            write_run(self.scratch / f"joined-{position:05}", cells["place"], joined)
            counted = list(
                zip(
                    *(a.tolist() for a in np.unique(cells["place"], return_counts=True)),
                    strict=True,
                )
            )
        write_json(
            self.scratch / f"joined-{position:05}.report",
            {"faults": faults, "places": counted, "traits": census},
        )

    def _review(self) -> Phases:
        faults, remarks, census, counts = [], [], [], Counter[int]()
        for report in map(read_json, sorted(self.scratch.glob("*.report"))):
            faults += report["faults"]
            remarks += report.get("remarks", ())
            census += report.get("traits", ())
            counts.update(dict(report.get("places", ())))
        if faults or not counts:
            raise InvalidInput(
                findings.merged(faults)
                or [Problem("", "Les fichiers ne contiennent aucune maille.")]
            )
        if len(counts) > outputs.MOST_PLACES:
            raise InvalidInput.at(
                FILES["cells"], "Il y a plus de communes qu’en France : vérifiez Code_INSEE."
            )
        shards = list(_shards(counts, self.plan["shard_cells"], self.plan["shard_places"]))
        epcis = sorted({places.codes_of(key)[1] for key in counts})
        named = [places.codes_of(key) for key in counts]
        forests = [(commune, self.parameters.forest_key(commune, epci)) for commune, epci in named]
        inventory.check_capacity(self._model(named), max(counts.values()))
        write_json(self.scratch / "traits.json", traits.commonest(census) if census else {})
        built = self.out / "build.json"
        summary = {
            "synthetic": any(Source(*source).synthetic for source in self.plan["sources"].values()),
            "edition": self.parameters.edition,
            **self.parameters.options,
            "from_maps": self.from_maps,
            "campaign_growth": self._follows_campaigns,
            "by_forest_group": self._follows_campaigns and bool(self.parameters.group_growth),
            "cells": counts.total(),
            "years": list(self.years),
            "remarks": [
                *(read_json(built)["remarks"] if self.from_maps and built.exists() else ()),
                *map(str, findings.merged(remarks)),
                *self._ignored(),
                *self.parameters.unused(self.years, {*epcis, *(epci for _, epci in forests)}),
                *self.parameters.without_forest_groups(forests if self._follows_campaigns else ()),
            ],
        }
        wood = {epci: self.parameters.wood_of(epci, today=self.from_maps) for epci in epcis}
        write_json(
            self.data / "index.json", {"summary": summary, "shards": shards, "wood_products": wood}
        )
        return [
            _spread("compute", 0.3, [(n,) for n in range(len(shards))]),
            [Task("assemble", 0.03)],
        ]

    @property
    def _follows_campaigns(self) -> bool:
        asked = self.parameters.options.get("campaign_growth")
        return self.from_maps if asked is None else bool(asked)

    def _model(self, named: Sequence[tuple[str, str]]) -> inventory.Model:
        """The engine's model for places that are each given as a commune and an EPCI."""
        return self.parameters.model(
            self.years,
            [self.parameters.forest_key(*codes) for codes in named],
            campaigns=self._follows_campaigns,
            communes=[commune for commune, _ in named],
        )

    def _ignored(self) -> Iterator[str]:
        """A remark naming the land file's unread columns: one may be a year with a faulty header."""
        if names := Source(*self.plan["sources"]["land"]).ignored:
            yield f"{FILES['land']} : colonnes ignorées, car sans année : {listing(list(map(quote, names)))}."

    def _compute(self, shard: int) -> None:
        keys = read_json(self.data / "index.json")["shards"][shard]
        named, ordered = [places.codes_of(key) for key in keys], np.array(keys, np.uint64)
        model = self._model(named)
        usual = read_json(self.scratch / "traits.json")
        sums: Any = 0
        runs = read_runs(self.scratch, "joined", keys[0], keys[-1])
        for batch, (found_keys, records) in enumerate(_batches(runs, self.plan["shard_cells"])):
            cells = inventory.Cells(
                np.ascontiguousarray(records["uses"].T),
                traits.filled(found_keys, records["traits"], usual),
                np.searchsorted(ordered, found_keys),
            )
            followed = inventory.follow_each(cells, model)
            sums = sums + followed.sums
            if self.from_maps:
                path = self.data / f"cells-{shard}-{batch}.npz"
                write_arrays(
                    path,
                    ids=records["id"],
                    stocks=followed.stocks_tc_per_ha,
                    histories=followed.histories,
                )
            moved = inventory.changing(cells.uses)
            write_array(
                self.data / f"moved-{shard}-{batch}.npy",
                np.vstack([cells.places[moved], cells.uses[:, moved]]).astype(np.uint16),
            )
        measures = inventory.in_units(sums, self.parameters.options["cell_area_ha"])
        write_array(self.data / f"measures-{shard}.npy", np.ascontiguousarray(measures))
        outputs.write_shard(self.scratch, shard, named, self.years, measures)

    def _assemble(self) -> None:
        outputs.assemble(self.scratch, self.data, self.out)


def _by_id(runs: Iterator[tuple[Keys, NDArray[Any]]]) -> tuple[Keys, NDArray[Any]]:
    ids, records = _joined(runs)
    order = np.argsort(ids, kind="stable")  # so that a repeat comes after its original
    return ids[order], records.take(order)


def _unmatched(file: str, ids: Keys, records: NDArray[Any], others: Keys) -> list[Finding]:
    repeated = records["row"][1:][ids[1:] == ids[:-1]]
    alone = (
        records["row"][:0] if np.array_equal(ids, others) else records["row"][~np.isin(ids, others)]
    )
    other = next(label for name, label in FILES.items() if name != file)
    return found(file, "Identifiant de maille répété", repeated) + found(
        file, f"Maille absente du fichier « {other} »", alone
    )


def _shards(counts: Counter[int], most_cells: int, most_places: int) -> Iterator[list[int]]:
    """Groups the places' keys, in order, into shards within both limits. No place is split."""
    shard: list[int] = []
    cells = 0
    for key in sorted(counts):
        if shard and (cells + counts[key] > most_cells or len(shard) == most_places):
            yield shard
            shard, cells = [], 0
        shard.append(key)
        cells += counts[key]
    yield shard


def _batches(
    runs: Iterator[tuple[Keys, NDArray[Any]]], most_cells: int
) -> Iterator[tuple[Keys, NDArray[Any]]]:
    """Merges a shard's runs into batches of about `most_cells` at most.

    There is only one, unless a single place has more cells than that.
    """
    held: list[tuple[Keys, NDArray[Any]]] = []
    for run in runs:
        if held and sum(len(keys) for keys, _ in held) + len(run[0]) > most_cells:
            yield _joined(held)
            held = []
        held.append(run)
    yield _joined(held)


def _joined(runs: Iterable[tuple[Keys, NDArray[Any]]]) -> tuple[Keys, NDArray[Any]]:
    keys, records = map(np.concatenate, zip(*runs, strict=True))
    return keys, records
