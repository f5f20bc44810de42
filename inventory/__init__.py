"""What is computed, and the ways in to it."""

from .legacy import hook

hook.install()
