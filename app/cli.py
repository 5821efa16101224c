"""The `stackroom` command."""

import pkgutil
import sys
from importlib import import_module

from . import commands
from .commands.root import stackroom
from .errors import SetupError


def main() -> None:
    for module in pkgutil.iter_modules(commands.__path__, f"{commands.__name__}."):
        import_module(module.name)
    try:
        stackroom()
    except (SetupError, ChildProcessError) as error:
        sys.exit(f"stackroom: {error}")
