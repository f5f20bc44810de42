import json
import os

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "aldo_web.settings"
django.setup()

from aldo_web import assets  # noqa: E402
from aldo_web.setup import prepare  # noqa: E402

from . import programs, run  # noqa: E402

prepare()
assets.collect()
lines = (
    f"{json.dumps(name)}: {json.dumps(run(program), ensure_ascii=False)}"
    for name, program in programs().items()
)
print("{\n" + ",\n".join(lines) + "\n}")
