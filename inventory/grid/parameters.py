"""A run's parameters: the defaults, the user's tables over them, and both as files."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np

from inventory.engine import terms
from inventory.engine.arrays import Array
from inventory.engine.balance import compute
from inventory.engine.forests import forest_references
from inventory.engine.french import listing
from inventory.engine.grid import codes, rules
from inventory.engine.grid.inventory import Model as GridModel
from inventory.engine.grid.rules import Rule
from inventory.engine.references import LIVE, NET_GROWTH, References
from inventory.engine.settings import Settings
from inventory.engine.units import Units
from inventory.engine.validation import InvalidInput, Model, OneOf, described, quote
from inventory.imports import numbers, records
from refdata.communes.directory import Directory

from .findings import in_file

TABLES = {
    "rules": "Stocks de référence et vitesses",
    "forests": "Biomasse des forêts par EPCI",
    "factors": "Facteurs annuels",
}
# The campaigns whose growth follows that of the forests' reference stocks: see `Model.later_growth`.
_LATER_CAMPAIGNS = ("2016-2020", "2020-2024")
_FORESTS = list(codes.CLASSES)[:3]
_FOREST_VALUES = {"stock_2015_tc_per_ha": (0, 1000), "net_growth_tc_per_ha_per_year": (-20, 20)}
_POOLS = {
    records.squash(word): pool for pool, label in terms.POOLS.items() for word in (pool, label)
}


class Options(Model):
    nomenclature: Annotated[str, OneOf(codes.NOMENCLATURE_LABELS)] = described(
        "Codes d’occupation", default="letters"
    )
    cell_area_ha: float = described("Surface d’une maille", "ha", default=1, ge=1e-4, le=10_000)
    seed: int = described("Graine du tirage des années manquantes", default=0, ge=0, le=2**32)
    # Left unset, this is on only for a grid that is built from maps.
    campaign_growth: bool | None = described(
        "L’accroissement des forêts suit les inventaires", default=None
    )
    hedgerow_loss: bool = described(
        "Érosion du bocage breton : −1 % de haies par an de 2000 à 2017", default=False
    )


def zone_code(text: str) -> str:
    """A soil zone's code, even if a spreadsheet turned 2_3 into 2.3. Brittany's 1 to 4 are 1_1 to 4_1."""
    code = numbers.as_code(text).replace(".", "_").replace(",", "_")
    return f"{code}_1" if code in ("1", "2", "3", "4") else code


def _among(
    name: str, allowed: Collection[str], clean: Callable[[str], str] = str.lower
) -> Callable[[str], str]:
    def checked(text: str) -> str:
        if (key := clean(text)) not in allowed:
            raise ValueError(
                f"{name} : {quote(text)} est inconnu. Valeurs possibles : {', '.join(filter(None, allowed))}."
            )
        return key

    return checked


def _whole_number(name: str, digits: range) -> Callable[[str], str]:
    def checked(text: str) -> str:
        if not ((key := numbers.as_code(text)).isascii() and key.isdigit() and len(key) in digits):
            raise ValueError(f"{name} : {quote(text)} est incorrect.")
        return str(int(key))

    return checked


_POOL = _among("pool", terms.POOLS, lambda text: _POOLS.get(records.squash(text), text))
_SYSTEM = _among("system", ["", *codes.SYSTEMS], numbers.as_code)
_USE = _among(
    "use", [*codes.CLASSES, *map(str.lower, codes.USES)], lambda text: numbers.as_code(text).lower()
)


def _classes(use: str) -> list[str]:
    """The classes that `use` stands for: itself, or all those of its letter."""
    return [key for key, letter in codes.USE_OF_CLASS.items() if use in (key, letter.lower())]


@dataclass
class Parameters:
    edition: str
    options: dict[str, Any]
    rules: list[Rule]
    forests: dict[str, dict[str, list[float]]]  # by EPCI and class: stock in 2015, net growth
    factors: list[tuple[Any, ...]]  # pool, class, year, factor and, optionally, system
    wood_products: dict[str, list[float]]  # by EPCI: stock in tC, yearly flow in tCO2e
    own_forests: list[str] = field(default_factory=list)  # the EPCIs whose figures the user changed
    # Each EPCI's later growth, as campaign × class.
    later_growth: dict[str, list[list[float]]] = field(default_factory=dict)
    # For today's EPCIs: their wood products and, where the edition lacks them, their communes' parents.
    wood_today: dict[str, list[float]] = field(default_factory=dict)
    parents: dict[str, dict[str, str]] = field(default_factory=dict)
    # Later growth by forest group: its distinct values, then which of them each commune takes.
    group_growth: list[list[list[float]]] = field(default_factory=list)
    group_of_commune: dict[str, int] = field(default_factory=dict)

    @classmethod
    def defaults(cls, edition: str, units: Units, references: References, options: Options) -> Self:
        result = compute(units, references, Settings())
        stands = result.assumptions.forests[:, :3][..., [LIVE, NET_GROWTH]].tolist()
        wood = np.column_stack(
            [result.wood_stock_tc.sum(axis=1), result.wood_flow_tco2e_per_year.sum(axis=1)]
        )
        forests = {
            code: dict(zip(_FORESTS, own, strict=True))
            for code, own in zip(units.codes, stands, strict=True)
        }
        products = dict(zip(units.codes, wood.tolist(), strict=True))
        return cls(
            edition,
            options.model_dump(),
            list(rules.default_rules(references)),
            forests,
            [],
            products,
            later_growth=dict(
                zip(units.codes, _later_growth(units, references).tolist(), strict=True)
            ),
        )

    def take_forest_groups(self, directory: Directory, references: References) -> None:
        """Makes later growth follow each commune's forest groups, as in the diagnostic.

        A commune's former codes, and its arrondissements', follow it.
        """
        units = directory.units
        distinct, groups = np.unique(_later_growth(units, references), axis=0, return_inverse=True)
        self.group_growth = distinct.tolist()
        current = dict(zip(units.codes, groups.ravel().tolist(), strict=True))
        former = {old: current[new] for old, new in directory.successors.items() if new in current}
        self.group_of_commune = former | current

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls(**json.loads(path.read_text()))

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self)))

    def replace_with(self, paths: Mapping[str, Path]) -> None:
        """Lays the user's tables, given by name, over the defaults. What a table lacks keeps its default."""
        readers = {
            "rules": self._read_rules,
            "forests": self._read_forests,
            "factors": self._read_factors,
        }
        problems = []
        for name, path in paths.items():
            try:
                readers[name](path)
            except InvalidInput as error:
                problems += in_file(name, error)
        if problems:
            raise InvalidInput(problems)

    def _read_rules(self, path: Path) -> None:
        zone = _among("zone", ["", *terms.SOIL_ZONES], zone_code)
        rows = records.read(
            path,
            {"pool": _POOL, "use": _USE, "zone": zone, "system": _SYSTEM},
            dict.fromkeys(Rule._fields[4:], (0, 1000)),
        )
        # The most general first, so that the most precise wins.
        for (pool, use, *where), values in sorted(
            rows, key=lambda row: sum(map(bool, row[0])) + (row[0][1] in codes.CLASSES)
        ):
            _refuse_forest_biomass(pool, use)
            self.rules += [Rule._make([pool, key, *where, *values]) for key in _classes(use)]

    def _read_forests(self, path: Path) -> None:
        keys = {"epci": _whole_number("epci", range(1, 10)), "use": _among("use", _FORESTS)}
        for (epci, use), values in records.read(path, keys, _FOREST_VALUES):
            if self.forests.setdefault(epci, {}).get(use) != values:
                self.forests[epci][use] = values
                self.own_forests.append(epci)

    def _read_factors(self, path: Path) -> None:
        rows = records.read(
            path,
            {
                "pool": _POOL,
                "use": _USE,
                "year": _whole_number("year", range(4, 5)),
                "system": _SYSTEM,
            },
            {"factor": (0, 10)},
            optional=["system"],
        )
        for (pool, use, year, system), (factor,) in sorted(
            rows, key=lambda row: (bool(row[0][3]), row[0][1] in codes.CLASSES)
        ):
            if factor != 1:
                _refuse_forest_biomass(pool, use)
            self.factors += [(pool, key, int(year), factor, system) for key in _classes(use)]

    def table(self, name: str) -> list[Sequence[Any]]:
        """One table of parameters, in the layout that `replace_with` reads."""
        if name == "rules":
            return [Rule._fields, *self.rules]
        if name == "factors":
            return [["pool", "use", "year", "factor", "system"], *self.factors]
        rows: list[list[str | float]] = [
            [e, use, *v] for e, own in self.forests.items() for use, v in own.items()
        ]
        return [["epci", "use", *_FOREST_VALUES], *rows]

    def unused(self, years: range, epcis: Collection[str]) -> Iterator[str]:
        """Remarks on the user's parameters that apply to no cell, which are likely slips."""
        if strangers := sorted(set(self.own_forests) - set(epcis)):
            yield f"Table forests : aucune maille n’est dans l’EPCI {listing(strangers)}."
        if outside := sorted({str(year) for _, _, year, *_ in self.factors if year not in years}):
            yield f"Table factors : hors de la série, donc sans effet : {listing(outside)}."

    def knows(self, epci: str) -> bool:
        return len(self.forests.get(epci, ())) == len(_FORESTS)

    def accepts(self, epci: str) -> bool:
        return self.knows(epci) or epci in self.parents

    def forest_key(self, commune: str, epci: str) -> str:
        """The EPCI whose forests a place takes."""
        if self.knows(epci):
            return epci
        if commune not in self.parents[epci]:
            raise InvalidInput.at("Mailles", f"La commune {commune} n’est pas dans l’EPCI {epci}.")
        return self.parents[epci][commune]

    def wood_of(self, epci: str, *, today: bool) -> list[float] | None:
        found = self.wood_today.get(epci), self.wood_products.get(epci)
        return next(filter(None, found if today else found[::-1]), None)

    def without_forest_groups(self, places: Iterable[tuple[str, str]]) -> Iterator[str]:
        """A remark on the communes whose later growth is their EPCI's, by GRECO, for want of their own."""
        unknown = {
            commune
            for commune, epci in places
            if commune not in self.group_of_commune and epci not in self.own_forests
        }
        if unknown:
            yield (
                "Faute de connaître leurs sylvoécorégions, ces communes prennent après 2016 "
                f"l’accroissement de leur grande région écologique : {listing(sorted(unknown))}."
            )

    def _later_growth_of(self, commune: str, epci: str) -> list[list[float]]:
        if epci in self.own_forests:  # the user's growth holds for every year
            return [[self.forests[epci][use][1] for use in _FORESTS]] * len(_LATER_CAMPAIGNS)
        if commune in self.group_of_commune:
            return self.group_growth[self.group_of_commune[commune]]
        return self.later_growth[epci]

    def model(
        self,
        years: range,
        epcis: list[str],
        *,
        campaigns: bool = False,
        communes: Sequence[str] = (),
    ) -> GridModel:
        """The engine's model for places in these `epcis`. Growth that follows `campaigns` also needs `communes`."""
        forests = np.array([[self.forests[epci][use] for use in _FORESTS] for epci in epcis])
        places = zip_longest(communes, epcis, fillvalue="") if campaigns else ()
        later = [self._later_growth_of(commune, epci) for commune, epci in places]
        return GridModel(
            years[0],
            rules.as_array(map(Rule._make, self.rules)),
            self._factors(years),
            np.moveaxis(forests, -1, 0),
            np.moveaxis(np.array(later), 1, 0) if campaigns else None,
        )

    def _factors(self, years: range) -> Array:
        pools, classes = list(terms.POOLS), list(codes.CLASSES)
        factors = np.ones((len(years), len(pools), len(classes), len(codes.SYSTEMS)))
        for pool, use, year, factor, *system in self.factors:
            if year in years:
                systems = codes.SYSTEMS.index(system[0]) if any(system) else slice(None)
                factors[years.index(year), pools.index(pool), classes.index(use), systems] = factor
        if self.options.get("hedgerow_loss"):  # section 6.2.2
            left = 1 - 0.01 * (np.clip(years, 2000, 2017) - 2000)
            factors[:, pools.index("biomass"), list(map(classes.index, _classes("c")))] *= left[
                :, None, None
            ]
        return factors


def _later_growth(units: Units, references: References) -> Array:
    """The forests' net growth, as unit × later campaign × class of forest."""
    by_campaign = (forest_references(units, references, c, None) for c in _LATER_CAMPAIGNS)
    return np.stack([forests[:, :3, NET_GROWTH] for forests in by_campaign], axis=1)


def _refuse_forest_biomass(pool: str, use: str) -> None:
    if pool == "biomass" and set(_classes(use)) & set(_FORESTS):
        raise InvalidInput.at(
            "file",
            f"La biomasse des forêts ({use}) suit leur accroissement : réglez-la dans la table forests.",
        )
