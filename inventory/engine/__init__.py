"""The carbon method: arrays in, results out. No Django, file, network or clock."""

# Raise it whenever the same inputs could give another figure: revisions record it.
VERSION = "3.0.0"
