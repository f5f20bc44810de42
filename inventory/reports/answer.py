"""The figure to file: its dates, the sentence to paste, and how it differs from ADEME's of 2022."""

from functools import cached_property
from itertools import accumulate, pairwise

from inventory.engine import terms
from inventory.engine.french import listing, rounded
from inventory.engine.result import (
    Bridge,
    Result,
)
from refdata.models import NATIONAL, STARTER

from . import summary
from .ledger import Ledger
from .summary import YEARLY
from .table import Cell, Column, Figure, Row, Table

SITE_DIFFERS = (
    "Le site ALDO de l’ADEME utilise aujourd’hui une autre occupation des sols (Citepa, 2023) : "
    "ses chiffres diffèrent de ceux-ci."
)
# Each cause, as a row of the table and within a sentence.
_CAUSES = {
    "forest_inventory": (
        ("Inventaire forestier de {campaign}"),
        ("l’inventaire forestier de {campaign}, qui remplace celui de 2012-2016"),
    ),
    "perimeter": ("Périmètre de 2026", "le changement de périmètre"),
    "wood_approach": (
        "Produits bois répartis selon la population",
        ("la répartition des produits bois selon la population"),
    ),
    "method": ("Choix de méthode", "les choix de méthode"),
    "own_data": ("Données locales", "les données locales"),
    "remainder": ("Autres écarts de données", "de petits écarts de données"),
}


def kind_of(flow: float) -> str:
    return "un puits" if flow >= 0 else "une source"


class Answer:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.result = ledger, ledger.result
        self.flow: float = self.result["totals"]["sequestration_tco2e_per_year"]
        self.campaign: str = self.result["assumptions"]["forest_campaign"]
        self.bridge: Bridge | None = self.result.get("bridge")
        self.figure = rounded(self.flow) if round(self.flow) else "0"
        self.is_source = round(self.flow) < 0
        self.is_recent = self.campaign == terms.LATEST_CAMPAIGN

    @property
    def verdict(self) -> str:
        if not round(self.flow):
            return "Séquestration nette nulle"
        return "Source nette de carbone" if self.is_source else "Puits net de carbone"

    @property
    def is_ademe(self) -> bool:
        """Whether these settings give the figure that ADEME's tool of 2022 opens on."""
        return self.result["edition"] == NATIONAL and bool(self.bridge) and not self.steps

    def heading(self, superseded: bool) -> str:
        """`superseded`: a more recent perimeter is at hand."""
        if self.result["edition"] == STARTER:
            return "Séquestration nette, sur des données d’exemple"
        if self.is_ademe:
            return "Chiffre de l’outil ALDO de 2022"
        if self.is_recent and not superseded:
            return "Le chiffre à déposer"
        return "Séquestration nette, sur d’anciennes données"

    @property
    def basis(self) -> str:
        """The data that the figure rests on, with their years."""
        forests = summary.has_forest(self.result)
        parts = [f"l’inventaire forestier de {self.campaign}"] * forests
        changes = Figure("flow", "all", "conversion")
        if self.ledger.period(changes, "2012-2018") != "données saisies":
            parts.append("les changements d’occupation des sols de 2012-2018")
        if self.result["default"] or self.result["territory"]["description"]:
            parts.append("des données locales")
        return listing(parts)

    @cached_property
    def sentence(self) -> str:
        year = summary.perimeter_year(self.result)
        subject = f"{self.result['territory']['name']}{f' (périmètre de {year})' * bool(year)}"
        holders = "les sols, les forêts" if summary.has_forest(self.result) else "les sols"
        verb = "émettent" if self.is_source else "séquestrent"
        outcome = f"{verb}, en net, environ {rounded(abs(self.flow))}{YEARLY}"
        outcome = outcome if round(self.flow) else "ont une séquestration nette nulle"
        corrected = " corrigée" * (self.result["assumptions"]["method"] == "corrected")
        return (
            f"{subject} : {holders} et les produits bois {outcome}, d’après {self.basis} "
            f"(méthode ALDO{corrected})."
        )

    @property
    def cautions(self) -> list[str]:
        """What the sign hangs on."""
        on_land = self.flow - self.result["deposit_tco2e_per_year"]["wood_products"]
        wood = (
            f"Sans les produits bois, le territoire est une source de {rounded(-on_land)}{YEARLY}."
        )
        return list(
            filter(None, [self.other_campaigns, wood * (round(on_land) < 0 < round(self.flow))])
        )

    @property
    def other_campaigns(self) -> str:
        """Said where the sign depends on the forest inventory, or a later one exists."""
        totals = self.result["campaigns_tco2e_per_year"]
        if not self.is_recent:
            latest = totals[terms.LATEST_CAMPAIGN]
            outcome = "séquestrerait" if latest >= 0 else "émettrait"
            if self.flow * latest < 0:
                outcome = f"deviendrait {kind_of(latest)} et {outcome}"
            return (
                f"Avec l’inventaire forestier le plus récent ({terms.LATEST_CAMPAIGN}), le "
                f"territoire {outcome} {rounded(abs(latest))}{YEARLY}."
            ) * summary.has_forest(self.result)
        if self.bridge and terms.OWN_CAMPAIGN not in totals:  # it is known by EPCI of 2018 only
            start = self.bridge["start_tco2e_per_year"]
            if start * (start + self.steps.get("forest_inventory", 0)) < 0:
                totals = {terms.OWN_CAMPAIGN: start} | totals
        if flipped := [
            campaign for campaign, total in totals.items() if round(total) * round(self.flow) < 0
        ]:
            return (
                f"Le signe dépend de l’inventaire forestier : avec celui de {flipped[-1]}, le territoire "
                f"était {kind_of(-self.flow)} de {rounded(abs(totals[flipped[-1]]))}{YEARLY}."
            )
        return ""

    @cached_property
    def steps(self) -> dict[str, float]:
        found = self.bridge["steps_tco2e_per_year"] if self.bridge else {}
        return {cause: step for cause, step in found.items() if abs(step) >= 0.5}

    @property
    def why(self) -> str:
        if not self.bridge:
            known = "bridge" in self.result and not self.result["territory"]["description"]
            return "L’outil ALDO de 2022 ne donnait pas de chiffre par commune." * known
        if not self.steps:
            return "C’est le chiffre qu’affichait l’outil ALDO de 2022." * self.is_ademe
        main = max(self.steps, key=lambda cause: abs(self.steps[cause]))
        cause = _CAUSES[main][1].format(campaign=self.campaign)
        start, former = self.bridge["start_tco2e_per_year"], self.bridge["former"]
        opening = "En 2022, l’outil ALDO de l’ADEME donnait"
        if self.result["edition"] == STARTER:
            opening = "Avec les réglages de l’outil ALDO de 2022, l’exemple donne"
        elif "," in former["code"] or not former["code"].isdigit():
            opening = "En 2022, pour la somme des EPCI d’alors, l’outil ALDO de l’ADEME donnait"
        elif former["code"] != self.result["territory"]["code"]:
            opening = f"En 2022, pour {former['name']}, l’outil ALDO de l’ADEME donnait"
        rank = "Première cause de l’écart" if len(self.steps) > 1 else "Cause de l’écart"
        return (
            f"{opening} {rounded(start)}{YEARLY}{f', soit {kind_of(start)}' * (start * self.flow < 0)}. "
            f"{rank} : {cause}."
        )

    def bridge_table(self) -> Table | None:
        """Running totals are rounded, not steps, so that the rows add up exactly."""
        if not self.bridge or not self.steps:
            return None
        start = self.bridge["start_tco2e_per_year"]
        running = [round(total) for total in accumulate(self.steps.values(), initial=start)]
        running[-1] = round(self.flow)
        steps = [
            Row(_CAUSES[cause][0].format(campaign=self.campaign), [Cell(float(b - a), signed=True)])
            for cause, (a, b) in zip(self.steps, pairwise(running), strict=True)
        ]
        origin = "Réglages de" if self.result["edition"] == STARTER else "Par défaut dans"
        former = self.bridge["former"]
        named = f" Point de départ : {former['name']}, au périmètre de 2018."
        return Table(
            "bridge",
            "Du chiffre de l’ADEME de 2022 à celui-ci",
            "Étape",
            [Column("Séquestration", "tCO₂e/an")],
            [
                Row(f"{origin} l’outil ALDO de 2022", [Cell(float(running[0]))]),
                *steps,
                Row("Ce diagnostic", [Cell(float(running[-1]))], total=True),
            ],
            note="L’outil de 2022 prend les forêts de 2012-2016 et répartit les produits bois selon "
            f"la récolte.{named * ('perimeter' in self.steps)}",
        )


def headline(result: Result) -> str:
    return Answer(Ledger(result)).sentence


def latest_campaign(result: Result) -> str:
    return Answer(Ledger(result)).other_campaigns
