"""How an import reports its progress and its outcome."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...formats.spreadsheets.choices import Column, SheetKind

STORED_RECORDS = Path("stored records")
"""What stands in place of a file in the reports of a remap."""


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
    """Receives an import's reports as it runs. By default it ignores everything."""

    def progressed(self, file: int, bytes_read: int) -> None: ...

    def noted(self, path: Path, position: str, outcome: str, cause: str) -> None:
        """Report that a record was "skipped", "refused", or loaded with a "warning"."""

    def summed_up(self, path: Path, extent: str, cause: str) -> None:
        """Report, once at the end, a warning that may concern many records. `extent` counts them: "12 records"."""
        self.noted(path, extent, "warning", cause)

    def failed(self, path: Path, cause: str) -> None:
        """Report that nothing in the file could be read."""

    def columns_read(self, path: Path, sheet: str | None, kind: SheetKind, columns: Sequence[Column]) -> None:
        """Report how a spreadsheet's headers were understood. `sheet` is named only in a workbook that has several."""

    def rows_refused(self, path: Path, sheet: str | None, content: bytes) -> None:
        """Receive a sheet's refused rows, as a CSV file to correct and import again.

        It is called once, at the end of the run.
        """
