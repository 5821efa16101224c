"""Keeping the Python names of earlier releases importable. `released_names.toml` says where each has gone.

Every layer imports this module first. It adds an import hook that acts only on the modules in that table.
"""

import sys
import tomllib
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_PREFIX = "stackroom."
_MOVED: dict[str, str] = TABLE["modules"]


def is_gone(module: str) -> bool:
    """Say whether a released module has moved, and no package has taken its name."""
    return module in _MOVED and not Path(__file__).parents[1].joinpath(*module.split("."), "__init__.py").exists()


def _warn(old: str, new: str) -> None:
    """Blame the first caller outside the import machinery, since Python shows the warning by who that is."""
    frame, level = sys._getframe(1), 2
    while frame.f_back and (frame.f_code.co_filename == __file__ or frame.f_code.co_filename.startswith("<frozen")):
        frame, level = frame.f_back, level + (frame.f_code.co_filename == __file__)
    warnings.warn(f"{_PREFIX}{old} is now {_PREFIX}{new.replace(':', '.')}.", DeprecationWarning, level)


def _released_attribute(module: str, name: str) -> Any:
    """Find a name that a module no longer has. A module that became a package passes it on to where its code went."""
    new = TABLE["names"].get(module, {}).get(name)
    if not new and module in _MOVED and not name.startswith("__") and not find_spec(f"{_PREFIX}{module}.{name}"):
        new = f"{_MOVED[module]}:{name}"
    if not new:
        raise AttributeError(f"module '{_PREFIX}{module}' has no attribute '{name}'")
    new = new if ":" in new else f"{module}:{new}"
    value = resolve_name(_PREFIX + new)
    _warn(f"{module}.{name}", new)
    return value


def _released_method(old: str, new: str, instance: object) -> Any:
    _warn(old, new)
    return getattr(instance, new.rpartition(".")[2])


class _WithReleasedNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        name = module.__name__.removeprefix(_PREFIX)
        vars(module)["__getattr__"] = partial(_released_attribute, name)
        for old, new in TABLE["methods"].get(name, {}).items():
            owner, method = old.split(".")
            setattr(
                getattr(module, owner), method, property(partial(_released_method, f"{name}.{old}", f"{name}.{new}"))
            )


class _Alias(SourceFileLoader):
    """Gives the new module itself, so that setting an attribute through the old name still has its effect."""

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix(_PREFIX)
        _warn(old, _MOVED[old])
        sys.modules[module.__name__] = import_module(_PREFIX + _MOVED[old])
        if old.startswith("services."):
            # Released modules put their models' rules in force by being imported.
            import_module(f"{_PREFIX}services.rules")


class _Finder:
    def find_spec(self, fullname: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        name = fullname.removeprefix(_PREFIX)
        if name == fullname or not any(name in part for part in TABLE.values()):
            return None
        if is_gone(name):
            return ModuleSpec(fullname, _Alias(fullname, __file__))
        if (spec := PathFinder.find_spec(fullname, path)) and spec.origin:
            spec.loader = _WithReleasedNames(fullname, spec.origin)
        return spec


def rule(*models: type, once_saved: bool = False) -> Callable[[Any], Any]:
    """Deprecated: list the function in `services/rules`."""
    return partial(_add_rule, models, "after_saving" if once_saved else "checks", True)


def before_removing(*models: type, last: bool = False) -> Callable[[Any], Any]:
    """Deprecated: list the function in `services/rules`."""
    return partial(_add_rule, models, "before_removing", last)


def _add_rule(models: Sequence[type], stage: str, is_last: bool, function: Any) -> Any:
    for model in models:
        functions = getattr(resolve_name(f"{_PREFIX}services.rules:RULES")[model], stage)
        functions.insert(len(functions) if is_last else 0, function)
    return function


sys.meta_path.insert(0, _Finder())
