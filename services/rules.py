"""Importing this module registers every model's rules with `editing`."""

from . import contacts, legal_identifiers, places, staff
from .access import passwords, roles
from .catalogue import rules
from .circulation import consequences, terms
from .notifications import templates
from .people import forms, memberships, persons

__all__ = [
    "consequences",
    "contacts",
    "forms",
    "legal_identifiers",
    "memberships",
    "passwords",
    "persons",
    "places",
    "roles",
    "rules",
    "staff",
    "templates",
    "terms",
]
