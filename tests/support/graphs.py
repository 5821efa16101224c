"""The round trip's comparison of two catalogues. It is loaded by path, as the project's root is not importable here."""

from pathlib import Path
from runpy import run_path

_names = run_path(str(Path(__file__).parents[2] / "benchmarks" / "graphs.py"))
graph_at, differences = _names["graph_at"], _names["differences"]
