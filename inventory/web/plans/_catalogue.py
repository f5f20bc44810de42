"""The catalogue's actions, as the builder offers them."""

from typing import Any

from inventory.engine.entries import entries_by_path
from inventory.engine.french import whole
from inventory.engine.plans.actions import ACTIONS
from inventory.engine.plans.levers import KINDS
from inventory.engine.result import Json
from inventory.engine.validation import unit_of
from inventory.reports import _costs, potential
from inventory.web import _forms

from . import draft as drafts


def entry(offer: Json, draft: drafts.Draft) -> dict[str, Any]:
    gain, eligible = potential.offer_texts(offer)
    kind, action = (
        KINDS[offer["lever"]["kind"]],
        ACTIONS[offer["key"]]._replace(lever=offer["lever"]),
    )
    lever = drafts.lever_of(action, draft.get("levers", [])) or {}
    choice, chosen = _forms.declared_at(kind, kind.CHOICE), offer["lever"].get(kind.CHOICE, "")
    lacked = (
        path for path, own in entries_by_path().items() if own.setting == offer["lacks_input"]
    )
    return offer | {
        "gain": gain,
        "eligible": eligible,
        "unit": unit_of(kind.model_fields[offer["amount"]]),
        "price": _price_in_words(offer),
        "choice": choice and choice.field(f"choice.{offer['key']}", chosen, {}),
        "lacked_field": next(lacked, ""),
        "planned": drafts._rounded(lever.get(offer["amount"], "")),
    }


def _price_in_words(offer: Json) -> str:
    if not (cost := offer["cost"]):
        return ""
    each = (
        ""
        if offer["eur_per_tco2e"] is None
        else f", soit {whole(offer['eur_per_tco2e'])}\u00a0€ la tonne"
    )
    return f"Coût : {_costs.by_unit(cost['setup_eur'], cost['yearly_eur'], cost['unit'])}{each}."
