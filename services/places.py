"""The rules for libraries."""

from functools import cache
from zoneinfo import available_timezones

from ..models.tables import Library
from .desk import Desk
from .editing import Given, rule
from .refusals import ErrorCode, Field

_time_zones = cache(available_timezones)


@rule(Library)
async def _library(desk: Desk, library: Library, values: Given, at: Field) -> None:
    if library.time_zone and library.time_zone not in _time_zones():
        message = f"“{library.time_zone}” is not a time zone; use a name such as “Europe/Berlin”."
        desk.refuse(ErrorCode.INVALID, message, (*at, "time_zone"))
