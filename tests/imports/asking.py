"""Sends files to the API, as a script would."""

import json
from collections import Counter
from pathlib import Path

from tests.helpers import upload

FILES = Path(__file__).with_name("files")
DAVEZIEUX = "com-07078"


def files(number):
    return sorted(FILES.glob(f"{number:02}-*"))


class Answer(dict):
    @property
    def notes(self):
        return {note["code"]: note for note in self["warnings"]}

    @property
    def said(self):
        return " ".join(
            " ".join(n["message"] for n in self.get("warnings", self.get("errors"))).split()
        )

    @property
    def ways(self):
        return [choice["options"] for choice in self["choices"]]

    @property
    def left_out_ha(self):
        return sum(note.get("left_out_ha", 0) for note in self["warnings"])

    @property
    def figures(self):
        """Those that are not 0, with sealed and grass together as built land, and changes by their origin."""
        assert "errors" not in self, self["errors"]
        found = Counter(
            {key: self[key] for key in ("hedgerows_km", "land_take_ha_per_year") if key in self}
        )
        for key, area_ha in self.get("areas_ha", {}).items():
            found["built" if key in ("artificial_sealed", "artificial_grass") else key] += area_ha
        for row in self.get("changes_ha_per_year", ()):
            found[row["from"]] += row["value"]
        return dict(+found)


def ask(client, kind, file, later=None, *, territory=DAVEZIEUX, **options):
    def sent(given):
        if isinstance(given, list):
            return list(map(sent, given))
        return upload(given.read_bytes(), given.name) if isinstance(given, Path) else upload(given)

    form = {k: v if isinstance(v, str) else json.dumps(v) for k, v in options.items()}
    form |= {"file": sent(file), "territory": territory} | ({"later": sent(later)} if later else {})
    return Answer(client.post(f"/api/v1/imports/{kind}/", form).json())
