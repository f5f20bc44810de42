from importlib import import_module

from celery import shared_task
from django.apps import apps
from django.conf import settings

from . import runner

import_module(settings.ALDO_CELERY_MODULE)  # makes its application the one that runs the task


@shared_task(name="aldo.work")  # type: ignore[untyped-decorator]
def work(label: str, pk: int) -> None:
    runner.run(apps.get_model(label), pk)
