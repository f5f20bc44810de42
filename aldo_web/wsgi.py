import os

import django
from django.core.wsgi import get_wsgi_application

from . import assets

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "aldo_web.settings")
django.setup()
assets.collect()
application = get_wsgi_application()
