"""The carbon method: arrays in, results out. No Django, file, network or clock."""

# Raise it whenever the same inputs could give other figures, or more: revisions record it.
VERSION = "3.1.0"
