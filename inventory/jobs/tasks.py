from celery import shared_task
from django.apps import apps

from . import runner


@shared_task(name="aldo.work")  # type: ignore[untyped-decorator]
def work(label: str, pk: int) -> None:
    runner.run(apps.get_model(label), pk)
