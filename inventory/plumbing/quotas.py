"""How often one visitor may write or start work, and how much they may store.

The counts are in the database: all web processes share them, and they need no Redis. Heavy reads are
bounded in `fairness`.
"""

import math
import time

from django.conf import settings
from django.db import models, transaction
from django.db.models import F

from inventory.engine.french import number
from inventory.engine.validation import InvalidInput, Problem

MINUTE, HOUR, DAY = 60, 3600, 86_400
_MONTH = 30 * DAY
WRITES, JOBS, STORED_KB = "writes", "jobs", "stored"
# The most that a visitor may spend in each span of time, by kind.
RATES = {
    WRITES: {MINUTE: 600, DAY: 10_000},
    JOBS: {HOUR: 60},
    STORED_KB: {DAY: 1_000_000, _MONTH: 3_000_000},
}
_WORDS = {
    WRITES: "envois",
    JOBS: "traitements",
    MINUTE: "minute",
    HOUR: "heure",
    DAY: "jour",
    _MONTH: "mois",
}


class TooMany(InvalidInput):
    def __init__(self, message: str, retry_after_s: int = MINUTE) -> None:
        super().__init__([Problem("", message)])
        self.retry_after_s = retry_after_s


class Usage(models.Model):
    key = models.CharField(primary_key=True, max_length=100)  # visitor, kind and span
    count = models.PositiveIntegerField(default=0)
    ends_at = models.BigIntegerField(db_index=True)  # in seconds since 1970

    def __str__(self) -> str:
        return self.key


def allowance(usual: int) -> int:
    return int(usual * settings.ALDO_QUOTA_FACTOR)


@transaction.atomic
def spend(visitor: str, kind: str, amount: int = 1) -> None:
    """Charges all of `amount`, or raises `TooMany`. A minute's limit may be passed once, for a long history."""
    now = int(time.time())
    for span, usual in RATES[kind].items():
        key, ends_at = f"{visitor}:{kind}:{span}:{now // span}", (now // span + 1) * span
        most_before = allowance(usual) - (1 if span == MINUTE else amount)
        Usage.objects.bulk_create([Usage(key=key, ends_at=ends_at)], ignore_conflicts=True)
        if not Usage.objects.filter(key=key, count__lte=most_before).update(
            count=F("count") + amount
        ):
            raise TooMany(_refusal(kind, span, amount, ends_at - now), ends_at - now)


def _refusal(kind: str, span: int, amount: int, wait_s: int) -> str:
    most = allowance(RATES[kind][span])
    limit = (
        f"{number(most / 1000)} Mo enregistrés"
        if kind == STORED_KB
        else f"{number(most)} {_WORDS[kind]}"
    )
    if amount > most and span != MINUTE:
        return f"Cette demande dépasse à elle seule la limite de {limit} par {_WORDS[span]}."
    wait = f"{math.ceil(wait_s / MINUTE)} min"
    if wait_s > 2 * HOUR:
        wait = (
            f"{math.ceil(wait_s / DAY)} jours" if wait_s > DAY else f"{math.ceil(wait_s / HOUR)} h"
        )
    return f"Cette demande dépasserait la limite de {limit} par {_WORDS[span]} : réessayez dans {wait}."


def forget_past() -> None:
    Usage.objects.filter(ends_at__lt=time.time()).delete()
