"""What a lever does to carbon. Each kind's own module computes it."""

from functools import singledispatch

from inventory.engine._levers.base import Timed
from inventory.engine._levers.effect import Effect as Effect, ramp as ramp

from .site import Site


@singledispatch  # programs may register their own levers
def effect(lever: Timed, site: Site) -> Effect:
    return lever.effect(site)
