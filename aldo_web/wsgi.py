import os

import django
from django.conf import settings
from django.core.wsgi import get_wsgi_application

from . import assets

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "aldo_web.settings")
django.setup()
assets.collect()
application = get_wsgi_application()

if not settings.CELERY_BROKER_URL:
    # This process is also the worker, and picks up what a restart left undone.
    from inventory.serving import housekeeping

    housekeeping.start()
