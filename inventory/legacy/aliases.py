"""`inventory.aliases` of release 2.0, whose places are relative to `inventory`."""

from . import hook
from .hook import install

__all__ = ["MOVED", "install"]

_PACKAGE = "inventory."
MOVED = {
    former.removeprefix(_PACKAGE): now.removeprefix(_PACKAGE)
    for former, now in hook.MOVED.items()
    if former.startswith(_PACKAGE)
    and now.startswith(_PACKAGE)
    and "." not in former.partition(":")[2]
}
