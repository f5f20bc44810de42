"""What is computed, and the ways in to it."""

from . import aliases

aliases.install()
