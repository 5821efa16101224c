"""The rules for libraries, their rooms, and where copies stand."""

from datetime import time, timedelta
from functools import cache
from itertools import combinations
from zoneinfo import available_timezones

from sqlalchemy import inspect

from ...models import tables as db
from ...models.staff import DepartmentCategory
from ..writing import ErrorCode, Field, Given, Transaction
from .opening_hours import MIDNIGHT

_time_zones = cache(available_timezones)
_MOST_PERIODS = 70


async def check_library(transaction: Transaction, library: db.Library, values: Given[db.Library], at: Field) -> None:
    if library.time_zone and library.time_zone not in _time_zones():
        message = f"“{library.time_zone}” is not a time zone; use a name such as “Europe/Berlin”."
        transaction.refuse(ErrorCode.INVALID, message, (*at, "time_zone"))
    periods = []
    for period in values.get("opening_hours") or ():
        closes = time.max if period["closes"] == MIDNIGHT else period["closes"].replace(tzinfo=None)
        periods.append((period["weekday"], period["opens"].replace(tzinfo=None), closes))
    field = (*at, "opening_hours")
    if len(periods) > _MOST_PERIODS:
        transaction.stop(ErrorCode.INVALID, f"A week may have at most {_MOST_PERIODS} periods.", field)
    for index, (_, opens, closes) in enumerate(periods):
        if closes <= opens:
            message = "A period must close after it opens; 00:00 is midnight."
            transaction.refuse(ErrorCode.INVALID, message, (*field, str(index)))
    for (day, opens, closes), (other_day, other_opens, other_closes) in combinations(periods, 2):
        if day is other_day and opens < other_closes and other_opens < closes:
            transaction.refuse(ErrorCode.INVALID, f"Two periods overlap on {day.capitalize()}.", field)


async def check_closure(transaction: Transaction, closure: db.Closure, values: Given[db.Closure], at: Field) -> None:
    closure.ends_on = closure.ends_on or closure.starts_on
    if not closure.starts_on:
        return
    if closure.ends_on < closure.starts_on:
        transaction.refuse(ErrorCode.INVALID, "The closure ends before it starts.", (*at, "ends_on"))
    elif closure.is_yearly and closure.ends_on - closure.starts_on >= timedelta(365):
        transaction.refuse(ErrorCode.INVALID, "A yearly closure must be shorter than a year.", (*at, "ends_on"))


async def check_room(transaction: Transaction, room: db.Room, values: Given[db.Room], at: Field) -> None:
    department = await transaction.session.get(db.Department, room.department_id) if room.department_id else None
    if room.reading_room_number and (department is None or department.category is not DepartmentCategory.SERVICE):
        transaction.refuse(ErrorCode.INVALID, "A reading room belongs to a service department.", (*at, "department_id"))
    librarian_ids = values.get("librarian_ids") or ()
    staff = [((*at, "librarian_ids", str(index), "employment_id"), id) for index, id in enumerate(librarian_ids)]
    for field, id in [*staff, *([((*at, "head_id"), values["head_id"])] if values.get("head_id") else [])]:
        post = await transaction.find(db.Employment, id, field)
        if post and (post.ends_at or not post.is_librarian or post.library_id != room.library_id):
            transaction.refuse(ErrorCode.INVALID, "This must be one of the library's present librarians.", field)


async def check_item_shelf(transaction: Transaction, item: db.Item, values: Given[db.Item], at: Field) -> None:
    """Record who catalogued a new copy, clear the shelf of one that changes library, and keep digital copies off
    shelves.
    """
    if item.id is None:
        item.catalogued_by_id = transaction.viewer.actor_id
    elif inspect(item).attrs.library_id.history.has_changes() and "shelf_id" not in values:
        item.shelf_id = None
    if item.shelf_id and item.kind and item.kind.is_digital:
        transaction.refuse(ErrorCode.INVALID, "A digital copy has no shelf.", (*at, "shelf_id"))
