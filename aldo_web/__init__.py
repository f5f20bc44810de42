"""Wiring only: settings, root URLs and entry points."""
