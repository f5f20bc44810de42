"""Works with no configuration; docs/deployment.md lists what the environment can change."""

import os
from pathlib import Path
from typing import Any

import dj_database_url
import django_stubs_ext

from . import home

django_stubs_ext.monkeypatch()
# Our matrices are small: more threads would only spin, and take the cores of other requests.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the templates and static files inside this package.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

ALDO_HOME = home.locate()
ALDO_SOURCE = os.environ.get("ALDO_SOURCE", "")
ALDO_SKIP_EDITIONS = os.environ.get("ALDO_SKIP_EDITIONS", "").replace(",", " ").split()
ALDO_CACHE_MB = int(os.environ.get("ALDO_CACHE_MB", "20"))
ALDO_STORAGE_GB = float(os.environ.get("ALDO_STORAGE_GB", "20"))
ALDO_QUOTA_FACTOR = float(os.environ.get("ALDO_QUOTA_FACTOR", "1"))

DEBUG = False
SECRET_KEY = os.environ.get("ALDO_SECRET_KEY") or home.secret_key(ALDO_HOME)
_HOSTS = os.environ.get("ALDO_ALLOWED_HOSTS", "").replace(",", " ").split()
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *_HOSTS]
ALDO_IS_PUBLIC = bool(set(_HOSTS) - set(ALLOWED_HOSTS[:3]))

# A server with a public name is taken to sit behind a proxy that speaks HTTPS.
_BEHIND_HTTPS = os.environ.get("ALDO_HTTPS", "1" if ALDO_IS_PUBLIC else "0") == "1"
if _BEHIND_HTTPS:
    SECURE_PROXY_SSL_HEADER = "HTTP_X_FORWARDED_PROTO", "https"
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^readyz$"]
    SECURE_HSTS_SECONDS = 365 * 86_400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# How many proxies append to X-Forwarded-For.
ALDO_PROXIES = int(os.environ.get("ALDO_PROXIES", _BEHIND_HTTPS))

SESSION_COOKIE_NAME = "aldo_session"
SESSION_COOKIE_AGE = 400 * 86_400  # the most that browsers allow
CSRF_FAILURE_VIEW = "inventory.web.errors.csrf_failure"
FILE_UPLOAD_HANDLERS = ["django.core.files.uploadhandler.TemporaryFileUploadHandler"]
# The form of the largest study that can be saved: see inventory/studies/_limits.py.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 50_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 8_000_000
DATA_UPLOAD_MAX_NUMBER_FILES = 20

INSTALLED_APPS = [
    "inventory",
    "refdata",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "aldo_web.security.ContentSecurityPolicyMiddleware",
    "refdata.loaded.steady_editions",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "inventory.web._sessions.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "inventory.web.limits.LimitsMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "inventory.web.errors.InvalidInputMiddleware",
]
ROOT_URLCONF = "aldo_web.urls"
WSGI_APPLICATION = "aldo_web.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "OPTIONS": {
            "loaders": [
                (
                    "django.template.loaders.cached.Loader",
                    [
                        "inventory.web.typesetting.Loader",
                        "django.template.loaders.app_directories.Loader",
                    ],
                )
            ],
            "builtins": ["inventory.web.tags", "inventory.web.components"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "inventory.web.addresses.editions",
            ],
        },
    }
]

_database: dict[str, Any] = {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": ALDO_HOME / "aldo.sqlite3",
}
if os.environ.get("DATABASE_URL"):
    _database = dict(dj_database_url.config())
if "sqlite" in _database["ENGINE"]:
    # Writers queue instead of failing, and readers do not wait for them.
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL",
    }
else:
    # Or a server that has gone silent would hold a thread for minutes. DATABASE_URL may set others.
    _patience = {
        "connect_timeout": 3,
        "keepalives_idle": 10,
        "keepalives_interval": 5,
        "tcp_user_timeout": 20_000,
    }
    _database["OPTIONS"] = _patience | _database.get("OPTIONS", {})
DATABASES = {"default": _database | {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

ALDO_CELERY_MODULE = "aldo_web.celery"  # imported with the first task, not at start-up
CELERY_BROKER_URL = os.environ.get("CELERY_BROKER_URL", "")
CELERY_TASK_QUEUES = {name: {"exchange": name, "routing_key": name} for name in ("saves", "jobs")}
CELERY_TASK_DEFAULT_QUEUE = "saves"
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "socket_connect_timeout": 1,
    "socket_timeout": 3,
    "max_retries": 0,
}

LANGUAGE_CODE = "fr"
TIME_ZONE = "Europe/Paris"

STATIC_URL = "/static/"
STATIC_ROOT = ALDO_HOME / "static"
STATICFILES_DIRS = [_ASSETS / "static"]
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.FileSystemFinder",
    "django.contrib.staticfiles.finders.AppDirectoriesFinder",
    "aldo_web.assets.PlotlyFinder",
]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "aldo_web.assets.Storage"},
}

REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_PERMISSION_CLASSES": [],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["inventory.api.parsing.StrictJSONParser"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "inventory.api.parsing.AlwaysAnswer",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "inventory.api.errors.handle",
    "UNAUTHENTICATED_USER": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "aldo-web",
    "DESCRIPTION": "Carbon stocks and flows of French intercommunalities, by ADEME's ALDO method. "
    "Positive flows are sequestration. Numbers are unrounded; null means unknown.",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SERVE_INCLUDE_SCHEMA": False,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"validatorUrl": None},
    "POSTPROCESSING_HOOKS": [],
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}
