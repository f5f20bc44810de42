"""The product's settings, in a home of their own and with no way out to the publishers."""

import atexit
import os
import shutil
import tempfile

_home = os.environ["ALDO_HOME"] = tempfile.mkdtemp(prefix="aldo-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)

from aldo_web.settings import *  # noqa: E402, F403

NATIONAL_SOURCE = os.environ.get("ALDO_SOURCE", "")
ALDO_SOURCE = _home
ALDO_CACHE_MB = 0  # tests that are about the cache turn it on
