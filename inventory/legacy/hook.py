"""An import hook that keeps former names working, so that the modules they left need no trace of them.

The tables map a former place to today's. A place is one of:

- "package.module", for a whole module;
- "package.module:name", for a function, class or constant;
- "package.module:Class.member", for a method, property or constant of a class that still exists.

Stored jobs name their steps by place, so they rely on these tables too.

The hook also wraps the constructors listed in `release_1.CALLS`, whose arguments have changed. The
wrapper passes today's calls on as they are, and has those of release 1.0 translated first.
"""

import sys
from collections import defaultdict
from collections.abc import Sequence
from functools import wraps
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder
from operator import attrgetter
from types import ModuleType
from typing import Any

from . import release_1, release_2

MOVED = release_2.MOVED | release_1.MOVED


def resolve(place: str) -> Any:
    module, _, name = place.partition(":")
    found = import_module(module)
    return attrgetter(name)(found) if name else found


def _moves_by_module() -> dict[str, dict[str, str]]:
    """For each former module: today's place of each name. The module itself has the name ""."""
    moves: dict[str, dict[str, str]] = defaultdict(dict)
    for former, now in MOVED.items():
        module, _, name = former.partition(":")
        moves[module][name] = now
    for place in release_1.CALLS:  # these modules need the hook even if nothing left them
        moves.setdefault(place.partition(":")[0], {})
    return dict(moves)


_MOVES_BY_MODULE = _moves_by_module()


class _FormerMember:
    """Stands in a class for a member that is imported only when it is read."""

    def __init__(self, place: str) -> None:
        self._place = place

    def __get__(self, instance: object, owner: type) -> Any:
        member = resolve(self._place)
        return member.__get__(instance, owner) if hasattr(member, "__get__") else member


def _accept_former_call(cls: type, call: release_1.FormerCall) -> None:
    method = "__new__" if issubclass(cls, tuple) else "__init__"
    construct = getattr(cls, method)

    @wraps(construct)
    def construct_either_way(subject: object, /, *args: Any, **kwargs: Any) -> Any:
        if call.matches(args, kwargs):
            return construct(subject, **resolve(call.translator)(subject, *args, **kwargs))
        return construct(subject, *args, **kwargs)

    is_static = method == "__new__"
    setattr(cls, method, staticmethod(construct_either_way) if is_static else construct_either_way)


class _Loader(Loader):
    """Runs a module, if it still has a file, then gives it its former names."""

    def __init__(self, own_loader: Loader | None) -> None:
        self._own_loader = own_loader

    def __getattr__(self, name: str) -> Any:
        """Tracebacks and `importlib.resources` ask a loader for its source and its files."""
        return getattr(self._own_loader, name)

    def exec_module(self, module: ModuleType) -> None:
        moves = _MOVES_BY_MODULE[module.__name__]
        if "" in moves:
            sys.modules[module.__name__] = resolve(moves[""])
            return

        def former_name(name: str) -> Any:
            if name in moves:
                return resolve(moves[name])
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = former_name
        if self._own_loader:
            self._own_loader.exec_module(module)
        for name, now in moves.items():
            class_name, _, member = name.partition(".")
            if member:
                setattr(getattr(module, class_name), member, _FormerMember(now))
        for place, call in release_1.CALLS.items():
            module_name, _, class_name = place.partition(":")
            if module_name == module.__name__:
                _accept_former_call(getattr(module, class_name), call)


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if name not in _MOVES_BY_MODULE:
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        spec.loader = _Loader(spec.loader)
        return spec


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
