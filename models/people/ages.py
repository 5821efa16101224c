"""Who is a minor. A person with no birth date counts as an adult."""

from datetime import date

from sqlalchemy import ColumnElement, Date, DateTime, bindparam, cast, func, select
from sqlalchemy.ext.asyncio import AsyncSession

from ..core import clock
from .persons import Installation, Person


def age_on(day: date, born: date) -> int:
    """Return someone's age in whole years on a day. Someone born on 29 February gains a year on 1 March."""
    return day.year - born.year - ((day.month, day.day) < (born.month, born.day))


def is_minor() -> ColumnElement[bool]:
    """Return the condition that a person is under the adult age today."""
    today = bindparam(None, callable_=lambda: clock.now().date(), type_=Date)
    age = func.extract("year", func.age(cast(today, DateTime), cast(Person.birth_date, DateTime)))
    return func.coalesce(age < select(Installation.adult_age).scalar_subquery(), False)


async def is_under_age(session: AsyncSession, born: date | None) -> bool:
    adult_age = (await session.scalars(select(Installation.adult_age))).one()
    return born is not None and age_on(clock.now().date(), born) < adult_age
