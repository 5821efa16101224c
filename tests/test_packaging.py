"""The package list in pyproject.toml is written by hand, so the wheel is checked against the tracked files."""

import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def tracked_files():
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    listing = subprocess.run(["git", "ls-files", "-z"], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True)
    return [Path(name) for name in listing.stdout.split("\0") if (ROOT / name).is_file()]


def test_the_wheel_holds_exactly_the_tracked_files_of_the_layers(tmp_path):
    tracked = tracked_files()
    # A copy, because setuptools would also pack whatever an earlier build left in the tree.
    for path in tracked:
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / path, tmp_path / path)
    layers = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["package-dir"].values()

    subprocess.run([sys.executable, "-P", "-m", "build", "--wheel"], cwd=tmp_path, check=True)

    [wheel] = tmp_path.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert packed == {f"stackroom/{path.as_posix()}" for path in tracked if path.parts[0] in layers}
    assert {path.parts[0] for path in tracked if path.name == "__init__.py"} - {"tests", "benchmarks"} == set(layers)


def test_no_pattern_has_a_possessive_group():
    """Python before 3.11.5, as in Debian 12, matches them wrongly. An atomic group does the same, rightly."""
    possessive = re.compile(r"\)(?:[*+?]|\{+[0-9,]+\}+)\+")
    sources = [path for path in tracked_files() if path.suffix == ".py"]

    assert sources
    assert [path for path in sources if possessive.search((ROOT / path).read_text("utf-8"))] == []
