"""Showing an import's progress and findings on the terminal."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from ..services.importing.importer import Listener

_SHOWN_PER_FILE = 5


class TerminalReport(Listener):
    """Every refusal is printed. Warnings and skipped records are cut short unless `verbose`."""

    def __init__(self, paths: Sequence[Path], *, verbose: bool) -> None:
        self.verbose = verbose
        self.failures = 0
        self._counts: Counter[tuple[Path, str]] = Counter()
        self._sizes = [path.stat().st_size if path.is_file() else 0 for path in paths]
        self._console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
        columns = (
            TextColumn("{task.description}"),
            BarColumn(),
            TaskProgressColumn(),
            TimeRemainingColumn(elapsed_when_finished=True),
        )
        self._progress = Progress(*columns, console=self._console, refresh_per_second=2)
        self._task = self._progress.add_task("Importing", total=sum(self._sizes) or None)

    def __enter__(self) -> "TerminalReport":
        self._progress.start()
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        if error_type is None:
            self._progress.update(self._task, total=1, completed=1)
        self._progress.live.transient = error_type is not None or self.failures == len(self._sizes)
        self._progress.stop()
        for (path, outcome), count in self._counts.items():
            if not self._is_shown(outcome, count):
                self._console.print(f"{path}: {outcome}: {count - _SHOWN_PER_FILE:,} more; --verbose lists them")

    def _is_shown(self, outcome: str, count: int) -> bool:
        return self.verbose or outcome == "refused" or count <= _SHOWN_PER_FILE

    def progressed(self, file: int, bytes_read: int) -> None:
        self._progress.update(self._task, completed=sum(self._sizes[:file]) + bytes_read)

    def noted(self, path: Path, position: str, outcome: str, cause: str) -> None:
        self._counts[path, outcome] += 1
        if self._is_shown(outcome, self._counts[path, outcome]):
            self._console.print(f"{path}: {position}: {outcome}: {cause}")

    def failed(self, path: Path, cause: str) -> None:
        self.failures += 1
        self._console.print(f"{path}: {cause}")
