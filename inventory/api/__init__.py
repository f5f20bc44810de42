"""The REST API: a thin way in."""
