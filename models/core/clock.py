"""The one source of the time. Tests replace `source`."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial

from sqlalchemy import BindParameter, DateTime, bindparam

source: Callable[[], datetime] = partial(datetime.now, UTC)


def now() -> datetime:
    return source()


def bound() -> BindParameter[datetime]:
    """Return a parameter that takes the time whenever its statement runs, for a statement that is built once."""
    return bindparam(None, callable_=now, type_=DateTime(timezone=True))
