"""The `stackroom` command."""

import gc
import pkgutil
import sys
from importlib import import_module

from . import commands
from .commands.root import stackroom
from .errors import SetupError


def main() -> None:
    # Building the schema, importing and indexing make millions of objects, and next to no cycles.
    gc.set_threshold(1_000_000)
    for module in pkgutil.iter_modules(commands.__path__, f"{commands.__name__}."):
        import_module(module.name)
    try:
        stackroom()
    except (SetupError, ChildProcessError) as error:
        sys.exit(f"stackroom: {error}")
