"""The Celery application: `celery -A aldo_web worker`."""

import os

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "aldo_web.settings")

app = Celery("aldo_web", include=["inventory.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()


def _keep_house(**signal: object) -> None:
    from inventory.serving import housekeeping

    housekeeping.start()


signals.worker_ready.connect(_keep_house)
