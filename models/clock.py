"""The one source of the time. Tests replace `source`."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial

source: Callable[[], datetime] = partial(datetime.now, UTC)


def now() -> datetime:
    return source()
