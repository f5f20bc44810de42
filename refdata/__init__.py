"""What is known: editions, their coefficient tables and their territories."""

from inventory.legacy import hook

hook.install()
