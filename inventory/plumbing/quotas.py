"""How often one visitor may write or start work. Heavy reads are bounded in `fairness`.

The counts are in the database: all web processes share them, and they need no Redis.
"""

import time

from django.conf import settings
from django.db import models
from django.db.models import F

from inventory.engine.french import number
from inventory.engine.validation import InvalidInput, Problem

MINUTE, HOUR, DAY = 60, 3600, 86_400
WRITES, JOBS = "writes", "jobs"
# By kind: the most for each span of time.
RATES = {WRITES: {MINUTE: 600, DAY: 10_000}, JOBS: {HOUR: 60}}
_WORDS = {WRITES: "envois", JOBS: "traitements", MINUTE: "minute", HOUR: "heure", DAY: "jour"}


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


def spend(visitor: str, kind: str, amount: int = 1) -> None:
    """Whoever is under the limit may go over it once, so that a long history can be imported."""
    now = int(time.time())
    for span, usual in RATES[kind].items():
        key, ends_at = f"{visitor}:{kind}:{span}:{now // span}", (now // span + 1) * span
        Usage.objects.bulk_create([Usage(key=key, ends_at=ends_at)], ignore_conflicts=True)
        if not Usage.objects.filter(key=key, count__lt=allowance(usual)).update(
            count=F("count") + amount
        ):
            limit = f"{number(allowance(usual))} {_WORDS[kind]} par {_WORDS[span]}"
            wait = f"{number(-(-(ends_at - now) // MINUTE))} min"
            raise TooMany(
                f"La limite de {limit} est atteinte : réessayez dans {wait}.", ends_at - now
            )


def forget_past() -> None:
    Usage.objects.filter(ends_at__lt=time.time()).delete()
