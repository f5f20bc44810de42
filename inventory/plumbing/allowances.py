"""What a view allows, said on the view itself. `web.limits` enforces it before the body is read.

A view that says nothing takes a body of 2 MB. Its GET is a read, which `fairness` may refuse if it
proves heavy, and any other method counts as one write against the visitor's quota.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

MB = 1_000_000
BODY_BYTES = 2 * MB

_View = TypeVar("_View", bound=Callable[..., Any])


@dataclass(frozen=True)
class Allowance:
    file_bytes: int = 0  # the most that its files may weigh together, if it takes any
    stores_nothing: bool = False  # the view's POST only computes, so it counts as a read
    # The view spends the quota itself, so that a refusal can give back what was typed.
    counts_own_writes: bool = False


_USUAL = Allowance()


def allows(
    *, file_bytes: int = 0, stores_nothing: bool = False, counts_own_writes: bool = False
) -> Callable[[_View], _View]:
    """Declares a view's allowance. Put it above the view's other decorators: DRF's does not pass it on."""

    def declare(view: _View) -> _View:
        vars(view)["allowance"] = Allowance(file_bytes, stores_nothing, counts_own_writes)
        return view

    return declare


def allowance_of(view: Callable[..., Any]) -> Allowance:
    return getattr(view, "allowance", _USUAL)
