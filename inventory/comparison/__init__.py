"""Territories beside one another: side by side, ranked, or alike."""
