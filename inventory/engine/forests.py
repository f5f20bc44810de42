"""Forest references and harvest, under each inventory campaign."""

import numpy as np

from . import terms
from ._inputs import Entries
from .arrays import Array
from .campaigns import CAMPAIGNS
from .references import DEAD, HARVEST, HARVEST_M3, MORTALITY, PRODUCTION, TC_PER_M3, References
from .units import Units
from .validation import InvalidInput


def check_campaign(references: References, settings: Entries) -> None:
    campaign = settings.with_defaults(references.default_choices).forest_campaign
    if campaign not in references.campaigns:
        raise InvalidInput.at(
            "forest_campaign",
            f"L’inventaire forestier {campaign} n’existe pas {references.rules.cautions.absent_campaign} : "
            f"choisissez {' ou '.join(references.campaigns)}, ou bien une autre édition.",
        )


def forest_references(
    units: Units, references: References, campaign: str, greco: str | None
) -> Array:
    """Unit × forest class × measure."""
    if greco:
        row = references.forests[campaign][terms.FOREST_REGIONS.index(greco)]
        return np.repeat(row[None], len(units), axis=0)
    if (mixed := units.profiles.mixed_forests) is not None:
        return np.asarray(mixed[units.profile, references.campaigns.index(campaign)])
    if not CAMPAIGNS[campaign].is_by_unit:
        return _by_greco(units, references, campaign)
    own = units.profiles.own_forests[units.profile]
    felled_m3 = own[..., HARVEST_M3].copy()
    volumes = [HARVEST_M3, TC_PER_M3]
    if np.isnan(own[..., volumes]).any():
        later = _by_greco(units, references, references.rules.fallback_campaign)[..., volumes]
        own[..., volumes] = np.where(np.isnan(own[..., volumes]), later, own[..., volumes])
    own[..., DEAD] = 0
    own[..., HARVEST] = felled_m3
    own[..., [PRODUCTION, HARVEST, MORTALITY]] *= own[..., TC_PER_M3, None]
    return own


def _by_greco(units: Units, references: References, campaign: str) -> Array:
    table = references.forests[campaign]
    mixed = units.profiles.greco_weights @ table.reshape(len(table), -1)
    return np.asarray(mixed.reshape(-1, *table.shape[1:])[units.profile])


def national(references: References, campaign: str) -> Array:
    """France's references, forest class × measure. A campaign by unit has none, and borrows them."""
    regional = references.rules.campaign_in_force(campaign, has_own_figures=False)
    return np.asarray(references.forests[regional][terms.FOREST_REGIONS.index(terms.FRANCE)])


def national_poplar(references: References) -> Array:
    return np.asarray(national(references, references.rules.fallback_campaign)[-1])


def harvest_m3_per_ha(units: Units, references: References, forests: Array) -> Array:
    """Unit × forest class × wood use: stems, plus branches, less losses."""
    felled = forests[..., HARVEST_M3] * references.harvest_factors
    return felled[:, :, None] * units.profiles.harvest_shares[units.profile, None, :]
