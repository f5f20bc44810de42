"""Reads synthetic files: one like Citepa's national one, then parcels, to see time and memory."""

import random
import tempfile
import tracemalloc
from pathlib import Path

from .timing import report, set_up


def main() -> None:
    set_up()
    from inventory.engine import land
    from inventory.imports import reading
    from inventory.imports.options import Options

    rng = random.Random(0)
    codes = [code for land_class in land.CLASSES for code in land_class.citepa_codes]
    rows = (
        f"{commune:05},{200_000_000 + commune // 28},{code},{rng.uniform(0, 900):.4f}\n"
        for commune in range(1001, 36_001)
        for code in rng.sample(codes, 13)
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "synthetic.csv"
        path.write_text("insee_com,siren_epci,usage_2021,surfaces_ha\n" + "".join(rows))
        label = f"Citepa's layout, {path.stat().st_size / 1e6:.1f} MB"
        report(label, lambda: reading.read(path, "areas", ["200001000"], Options()), 5, 5000)
        corine = sorted(land.CORINE_GROUPS)
        for count in (100_000, 1_000_000):
            parcels = (f"{n};{rng.choice(corine)};{rng.uniform(0, 3):.3f}\n" for n in range(count))
            path.write_text("fid;code_18;surface_ha\n" + "".join(parcels).replace(".", ","))
            report(
                f"{count:,} parcels", lambda: reading.read(path, "areas", [], Options()), 3, 8000
            )
            tracemalloc.start()
            reading.read(path, "areas", [], Options())
            print(f"  and at most {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB allocated")
            tracemalloc.stop()


if __name__ == "__main__":
    main()
