"""Reading the code tables that ship with the package."""

from pathlib import Path


def read_table(name: str, columns: int) -> list[list[str]]:
    """The rows of a tab-separated file under this folder, each cut or padded to `columns` cells."""
    lines = (Path(__file__).parent / name).read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines if line and not line.startswith("#"))
    return [row[:columns] + [""] * (columns - len(row)) for row in rows]
