"""The rules of every model, in a file for each area. Importing this package puts them in force.

They stand above the areas because one model's rules come from several: removing a person also concerns circulation,
bookings and printing.
"""

from pkgutil import iter_modules

from ..writing.rulebook import BEFORE_COMMIT
from ..writing.rulebook import RULES as RULES
from . import (
    access,
    acquisitions,
    bookings,
    catalogue,
    circulation,
    events,
    notifications,
    people,
    places,
    printing,
    serials,
    staff,
    stock,
)

_AREAS = (
    access,
    acquisitions,
    bookings,
    catalogue,
    circulation,
    events,
    notifications,
    people,
    places,
    printing,
    serials,
    staff,
    stock,
)
if len(_AREAS) != len([*iter_modules(__path__)]):
    raise ImportError("Every module of services/rules must be listed in its __init__.py.")
for _area in _AREAS:
    RULES.update(_area.RULES)
BEFORE_COMMIT.append(catalogue.update_names_and_citations)
