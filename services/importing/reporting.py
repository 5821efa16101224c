"""What an import tells of itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...formats.spreadsheets.choices import Column, SheetKind


@dataclass
class Summary:
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    skipped: int = 0
    refused: int = 0

    def count(self, outcome: str) -> None:
        setattr(self, outcome, getattr(self, outcome) + 1)


class Listener:
    """Hears of an import as it goes. By default it ignores everything."""

    def progressed(self, file: int, bytes_read: int) -> None: ...

    def noted(self, path: Path, position: str, outcome: str, cause: str) -> None:
        """A record was "skipped", "refused", or loaded with a "warning"."""

    def failed(self, path: Path, cause: str) -> None:
        """Nothing in the file could be read."""

    def columns_read(self, path: Path, sheet: str | None, kind: SheetKind, columns: Sequence[Column]) -> None:
        """How a spreadsheet's headers were understood. `sheet` is named only in a workbook that has several."""

    def rows_refused(self, path: Path, sheet: str | None, content: bytes) -> None:
        """The sheet's refused rows, as a CSV file to mend and import again. It comes once, at the end of the run."""
