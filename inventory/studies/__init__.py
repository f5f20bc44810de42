"""Saved work: studies and their immutable revisions."""
