"""Exports that are imported on first use, so that importing a package costs nothing."""

from collections.abc import Callable, Iterable, Mapping
from importlib import import_module


def lazy_exports(package: str, modules: Mapping[str, Iterable[str]]) -> Callable[[str], object]:
    """The `__getattr__` of a package, from the names that each of its modules gives it."""
    places = {name: f"{package}.{module}" for module, names in modules.items() for name in names}

    def find(name: str) -> object:
        if name not in places:
            raise AttributeError(f"module {package!r} has no attribute {name!r}", name=name, obj=import_module(package))
        return getattr(import_module(places[name]), name)

    return find
