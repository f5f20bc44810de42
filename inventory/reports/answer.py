"""The figure to file: its dates, the sentence to paste, and how it differs from ADEME's."""

from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from inventory.engine import terms
from inventory.engine.french import listing, percent, sentences, whole
from inventory.engine.settings import Settings
from inventory.geography.newest import Newest
from refdata import editions
from refdata.editions.declaration import AdemeFigure

from . import _beyond, certainty, edition_step, local_data, summary
from .ledger import Ledger
from .summary import YEARLY
from .table import Cell, Column, Figure, Row, Table


class _Cause(NamedTuple):
    """One cause of the gap from ADEME's figure, as a row of the table and within a sentence."""

    as_row: str
    in_sentence: str


_CAUSES = {
    "forest_inventory": _Cause(
        "Inventaire forestier de {campaign}",
        "l’inventaire forestier de {campaign}, qui remplace celui de {former_campaign}",
    ),
    "perimeter": _Cause("Périmètre de {year}", "le changement de périmètre"),
    "wood_approach": _Cause(
        "Produits bois répartis selon la population",
        "la répartition des produits bois selon la population",
    ),
    "method": _Cause("Choix de méthode", "les choix de méthode"),
    "own_data": _Cause("{Own}", "les {own}"),
    "remainder": _Cause("Autres écarts de données", "de petits écarts de données"),
}


# Warnings that some of the territory's land is not counted, or that another's is.
_INCOMPLETE = ("restored_commune_parted", "arrondissements_missing")


def kind_of(flow: float) -> str:
    return "un puits" if flow >= 0 else "une source"


class Answer:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.result = ledger, ledger.result
        self.edition, self._tool = ledger.edition, ledger.edition.ademe_figure
        self.flow: float = self.result["totals"]["sequestration_tco2e_per_year"]
        self.campaign: str = self.result["assumptions"]["forest_campaign"]
        self.bridge = self.result["bridge"]
        self.figure = whole(self.flow)
        self.judged = certainty.judge(self.result)
        self.is_source = round(self.flow) < 0
        self.is_recent = self.campaign == self.edition.rules.latest_campaign

    @property
    def verdict(self) -> str:
        return self.judged.words

    @cached_property
    def is_ademe(self) -> bool:
        """Whether these settings give the figure that ADEME's tool opens on."""
        has_its_data = self._tool and self._tool.edition == self.edition.code
        return bool(has_its_data and self.bridge) and not self.steps and not self.edition.is_example

    def heading(self, superseded: bool) -> str:
        """What stands above the figure. It is `superseded` if a newer edition has the territory."""
        if self.edition.is_example:
            return "Séquestration nette, sur des données d’exemple"
        if any(warning["code"] in _INCOMPLETE for warning in self.result["warnings"]):
            return "Séquestration nette, sur des données incomplètes"
        if self._tool and self.is_ademe:
            return f"Chiffre de l’outil ALDO de {self._tool.year}"
        if self.is_recent and not superseded:
            return "Le chiffre à déposer"
        return "Séquestration nette, sur d’anciennes données"

    @property
    def basis(self) -> str:
        """The data that the figure rests on, with their years."""
        parts = []
        if summary.has_forest(self.result):
            parts.append(f"l’inventaire forestier de {self.campaign}")
        changes = Figure("flow", "all", "conversion")
        is_described = self.result["territory"]["description"]
        if not (is_described or self.ledger.rests_on_entries_alone(changes)):
            period = self.edition.period("cover_changes")
            parts.append(f"les changements d’occupation des sols de {period}")
        return listing([*parts, *self._own_basis()])

    def _own_basis(self) -> list[str]:
        """The user's data that moves the figure. Their land take is named, with its period."""
        paths, parts = self.ledger.moving_paths(Figure("flow")), []
        if local_data.LAND_TAKE in paths:
            paths.remove(local_data.LAND_TAKE)
            years = local_data.period(self.result, local_data.LAND_TAKE)
            kind = "locale de"
            if local_data.takes_our_estimate(self.result):
                is_all = local_data.is_all_our_estimate(self.result)
                kind = "estimée par aldo-web à" if is_all else "en partie estimée par aldo-web, de"
            taken = f"une artificialisation {kind} {local_data.quantity(self.result, local_data.LAND_TAKE)}"
            is_of_whole = local_data.LAND_TAKE in self.result["settings"]
            dated = f"{taken} pour {years}" if is_of_whole else f"{taken} ({years})"
            parts.append(dated if years else taken)
        if ours := [path for path in paths if local_data.is_all_our_estimate(self.result, path)]:
            paths = [path for path in paths if path not in ours]
            parts.append(
                f"une estimation d’aldo-web pour les {listing([local_data.AT_HAND[path] for path in ours])}"
            )
        if paths or self.result["territory"]["description"]:
            parts.append("d’autres données locales" if parts else "des données locales")
        return parts

    @cached_property
    def sentence(self) -> str:
        """The text to paste: the figure with its verdict, periods and choices, then its spread."""
        return sentences(*self._sentences)

    @cached_property
    def _sentences(self) -> tuple[str, ...]:
        subject = self.result["territory"]["name"]
        if year := summary.perimeter_year(self.result):
            has_brackets = subject.endswith(")")
            subject += f", au périmètre de {year}" if has_brackets else f" (périmètre de {year})"
        holders = "les sols, les forêts" if summary.has_forest(self.result) else "les sols"
        verb = "émettent" if self.is_source else "séquestrent"
        outcome = (
            f"{verb}, en net, environ {whole(abs(self.flow))}{YEARLY} ({self.verdict.lower()})"
        )
        if self.judged.verdict == "near_zero":
            state = "négligeable" if self.judged.is_negligible else "proche de l’équilibre"
            outcome = f"ont un bilan {state} ({whole(self.flow, signed=True)}{YEARLY})"
        spread, beyond = self.judged.spread, _beyond.counted(self.result)
        only_forests = " ; il ne porte que sur la croissance des forêts" if beyond else ""
        return (
            f"{subject} : {holders} et les produits bois {outcome}, d’après {self.basis} "
            f"({self._choices(is_completed=bool(beyond))}).",
            beyond,
            spread and f"L’{certainty.USUAL_GAP} est de {spread}{YEARLY}{only_forests}.",
            self.without_wood,
        )

    def _choices(self, *, is_completed: bool) -> str:
        """The method, and each choice that is not the usual one. Wood's is always named: its default varies."""
        chosen = self.result["assumptions"]
        corrected = " corrigée" if chosen["method"] == "corrected" else ""
        named = [
            f"méthode ALDO{corrected}{', complétée' if is_completed else ''}",
            f"produits bois répartis {terms.WOOD_APPROACHES[chosen['wood_approach']].lower()}",
        ]
        is_usual = chosen["sealed_share"] == Settings.model_fields["sealed_share"].default
        if summary.uses_sealed_share(self.result) and not is_usual:
            named.append(f"sols artificiels imperméabilisés à {percent(chosen['sealed_share'], 2)}")
        if zone := chosen["soil_zone"]:
            named.append(f"sol et climat : {terms.without_code(terms.SOIL_ZONES[zone])}")
        if greco := chosen["greco"]:
            named.append(f"région écologique : {terms.without_code(terms.GRECOS[greco])}")
        return " ; ".join(named)

    @property
    def remarks(self) -> str:
        """What stands beside the figure: what it counts beyond ALDO, and what could outweigh it."""
        tell = _beyond.counted, _beyond.beside, _beyond.soils_outweigh
        return sentences(*(write(self.result) for write in tell))

    @property
    def cautions(self) -> list[str]:
        """Sentences for where another forest inventory, or leaving out wood products, changes the answer."""
        return list(filter(None, [self.other_campaigns, self.without_wood]))

    @property
    def without_wood(self) -> str:
        on_land = self.flow - self.result["deposit_tco2e_per_year"]["wood_products"]
        if not round(on_land) < 0 <= round(self.flow):
            return ""
        if self.judged.kind_of(on_land):
            return f"Sans les produits bois, le territoire est une source de {whole(-on_land)}{YEARLY}."
        return f"Sans les produits bois, le solde est négatif : {whole(on_land)}{YEARLY}."

    @cached_property
    def other_campaigns(self) -> str:
        """A sentence if later data exists, or if an earlier forest inventory gave the other sign."""
        if self.ledger.newest:
            return self._on_newest_edition(self.ledger.newest)
        totals = self.result["campaigns_tco2e_per_year"]
        # A saved result may be older than the edition's latest campaign, and have no total for it.
        if (campaign := max(totals)) != self.campaign:
            if not summary.has_forest(self.result):
                return ""
            latest = totals[campaign]
            outcome = (
                f"{'séquestrerait' if latest >= 0 else 'émettrait'} {whole(abs(latest))}{YEARLY}"
            )
            if not (kind := self.judged.kind_of(latest)):
                outcome = f"serait proche de l’équilibre ({whole(latest, signed=True)}{YEARLY})"
            elif self.flow * latest < 0:
                outcome = f"deviendrait {kind} et {outcome}"
            return (
                f"Avec l’inventaire forestier le plus récent ({campaign}), le territoire {outcome}."
            )
        # The campaign of ADEME's tool may be known for its own EPCIs only.
        if (
            self.bridge
            and self._tool
            and self._tool.forest_campaign not in totals
            and self._starts_here
        ):
            start = self.bridge["start_tco2e_per_year"] + self.steps.get("perimeter", 0)
            if start * (start + self.steps.get("forest_inventory", 0)) < 0:
                totals = {self._tool.forest_campaign: start} | totals
        flipped = [
            c for c, total in totals.items() if total * self.flow < 0 and self.judged.kind_of(total)
        ]
        if not flipped:
            return ""
        former = totals[flipped[-1]]
        return (
            f"Avec l’inventaire forestier de {flipped[-1]}, le territoire était "
            f"{kind_of(former)} de {whole(abs(former))}{YEARLY}."
        )

    def _on_newest_edition(self, newest: Newest) -> str:
        """Quotes the newest edition's figure, since this edition's under a later campaign would rival it."""
        # That edition's figure would lack the user's data, or some of the land.
        if self.result["default"] or not newest.is_whole:
            return "Des données nationales plus récentes existent pour ce territoire."
        flow = newest.flow_tco2e_per_year
        outcome = {
            "sink": f"séquestre {whole(flow)}{YEARLY}",
            "source": f"est une source de {whole(-flow)}{YEARLY}",
            "near_zero": f"est proche de l’équilibre ({whole(flow, signed=True)}{YEARLY})",
        }[newest.verdict]
        subject = (
            f"{newest.successor}, à son périmètre actuel," if newest.successor else "le territoire"
        )
        return f"Sur les données les plus récentes ({newest.basis}), {subject} {outcome}."

    @property
    def _starts_here(self) -> bool:
        """Whether the bridge's steps are about this territory's own land."""
        assert self.bridge
        return self.bridge["is_comparable"] and "steps_on_own_land" not in self.result["not_saved"]

    @cached_property
    def steps(self) -> dict[str, float]:
        found = self.bridge["steps_tco2e_per_year"] if self.bridge else {}
        return {cause: step for cause, step in found.items() if abs(step) >= 0.5}

    def _cause(self, tool: AdemeFigure, name: str) -> _Cause:
        fields = {
            "campaign": self.campaign,
            "former_campaign": tool.forest_campaign,
            "year": self.edition.perimeter.year,
            "own": self.ledger.own_name,
            "Own": self.ledger.own_name.capitalize(),
        }
        return _Cause(*(text.format(**fields) for text in _CAUSES[name]))

    @cached_property
    def why(self) -> str:
        """What the edition before or ADEME's tool gave, and the main cause of the gap."""
        if step := self.result.get("former_edition"):
            return edition_step.why(self.ledger, step)
        if (tool := self._tool) is None:
            return ""
        if not self.bridge:
            if "bridge" in self.result["not_saved"] or self.result["territory"]["description"]:
                return ""
            return f"L’outil ALDO de {tool.year} ne donnait pas de chiffre par commune."
        if self.is_ademe:
            return f"C’est le chiffre qu’affichait l’outil ALDO de {tool.year}."
        if not self.bridge["is_comparable"]:
            return f"L’outil ALDO de {tool.year} ne donnait pas de chiffre pour ce périmètre."
        if not self.steps:
            return ""
        start, former = self.bridge["start_tco2e_per_year"], self.bridge["former"]
        opening = f"En {tool.year}, l’outil ALDO de l’ADEME donnait"
        if self.edition.is_example:
            opening = f"Avec les réglages de l’outil ALDO de {tool.year}, l’exemple donne"
        elif "," in former["code"] or not former["code"].isdigit():
            opening = (
                f"En {tool.year}, pour la somme des EPCI d’alors, l’outil ALDO de l’ADEME donnait"
            )
        elif former["code"] != self.result["territory"]["code"]:
            opening = f"En {tool.year}, pour « {former['name']} », l’outil ALDO de l’ADEME donnait"
        if not self._starts_here:
            return f"{opening} {whole(start)}{YEARLY}, sur un autre périmètre."
        is_other_sign = start * self.flow < 0 and self.judged.kind_of(start)
        other_sign = f", soit {kind_of(start)}" if is_other_sign else ""
        rank = "Première cause de l’écart" if len(self.steps) > 1 else "Cause de l’écart"
        main = self._cause(tool, max(self.steps, key=lambda cause: abs(self.steps[cause])))
        return f"{opening} {whole(start)}{YEARLY}{other_sign}. {rank} : {main.in_sentence}."

    def bridge_table(self) -> Table | None:
        """Running totals are rounded, not steps, so that the rows add up exactly."""
        if step := self.result.get("former_edition"):
            return edition_step.table(self.ledger, step)
        if not (self.bridge and self.steps and (tool := self._tool)):
            return None
        if not self.bridge["is_comparable"]:
            return None
        start = self.bridge["start_tco2e_per_year"]
        running = [round(total) for total in accumulate(self.steps.values(), initial=start)]
        running[-1] = round(self.flow)
        steps = [
            Row(self._cause(tool, cause).as_row, [Cell(float(after - before), signed=True)])
            for cause, (before, after) in zip(self.steps, pairwise(running), strict=True)
        ]
        origin = "Réglages de" if self.edition.is_example else "Par défaut dans"
        note = (
            f"L’outil de {tool.year} prend les forêts de {tool.forest_campaign} et répartit les "
            f"produits bois {terms.WOOD_APPROACHES[tool.wood_approach].lower()}."
        )
        if "perimeter" in self.steps:
            year = editions.declared(tool.edition).perimeter.year
            note += f" Point de départ : {self.bridge['former']['name']}, au périmètre de {year}."
        return Table(
            "bridge",
            f"Du chiffre de l’ADEME de {tool.year} à celui-ci",
            "Étape",
            [Column("Séquestration", "tCO₂e/an")],
            [
                Row(f"{origin} l’outil ALDO de {tool.year}", [Cell(float(running[0]))]),
                *steps,
                Row("Ce diagnostic", [Cell(float(running[-1]))], total=True),
            ],
            note=note,
        )
