"""System programs that some tests need."""

import os
import shutil
from pathlib import Path

import pytest


def require(name, *preferred_folders):
    """The program's path. Without it the test is skipped, or fails if STACKROOM_REQUIRE_PROGRAMS is 1."""
    # Debian keeps daemons in folders that are not on an ordinary user's PATH.
    folders = os.pathsep.join(
        [*map(str, preferred_folders), os.environ.get("PATH", os.defpath), "/usr/local/sbin", "/usr/sbin", "/sbin"]
    )
    if path := shutil.which(name, path=folders):
        return Path(path).resolve()
    if os.environ.get("STACKROOM_REQUIRE_PROGRAMS") == "1":
        pytest.fail(f"{name} is not installed, and STACKROOM_REQUIRE_PROGRAMS is set")
    pytest.skip(f"{name} is not installed")
