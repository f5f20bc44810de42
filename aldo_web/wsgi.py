import gc
import os
import sys

import django
from django.conf import settings
from django.core.wsgi import get_wsgi_application

from . import assets, celery  # noqa: F401 (or the first save would wait for Celery's import)

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "aldo_web.settings")
django.setup()
assets.collect()
application = get_wsgi_application()

if not settings.CELERY_BROKER_URL:
    # This process is also the worker, and picks up what a restart left undone.
    from inventory.serving import housekeeping

    housekeeping.start()

gc.freeze()  # what is loaded by now stays, and the collector need not go over it again
# A page gives up the interpreter at each read or write, and would wait 5 ms for it behind a heavy one.
sys.setswitchinterval(0.001)
