"""Reads a synthetic file of the size and shape of Citepa's national one."""

import random
import tempfile
from pathlib import Path

from inventory.engine import land
from inventory.imports import reading
from inventory.imports.options import Options

from .timing import report


def main() -> None:
    rng = random.Random(0)
    codes = [code for land_class in land.CLASSES for code in land_class.citepa_codes]
    rows = (
        f"{commune:05},{200_000_000 + commune // 28},{code},{rng.uniform(0, 900):.4f}\n"
        for commune in range(35_000)
        for code in rng.sample(codes, 13)
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "synthetic.csv"
        path.write_text("insee_com,siren_epci,usage_2021,surfaces_ha\n" + "".join(rows))
        label = f"Citepa's layout, {path.stat().st_size / 1e6:.1f} MB"
        report(label, lambda: reading.read(path, "areas", ["200001000"], Options()), 5, 5000)


if __name__ == "__main__":
    main()
