"""Where the names that release 2.0 added are today. `hook` explains the notation."""

MOVED = {
    "inventory.aliases": "inventory.legacy.aliases",
}
