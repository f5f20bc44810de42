"""Where the names of release 3.0 are today."""

MOVED = {
    f"inventory.reports.filing:{name}": f"inventory.legacy._platform_grid:{name}"
    for name in ("pasted_kilotonnes", "pasted_rows")
}
