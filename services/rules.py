"""Importing this module registers every model's rules with `editing` and `removal`."""

from importlib import import_module

_MODULES = """
    access.idling
    access.passwords access.roles acquisitions.deliveries acquisitions.orders acquisitions.payments
    acquisitions.requests acquisitions.vendors bookings.consequences bookings.resources catalogue.naming
    catalogue.publications catalogue.rules circulation.consequences circulation.terms contacts digital.content
    digital.lending events legal_identifiers marks.giving notifications.templates people.forms people.memberships
    people.persons places printing.jobs serials.issues serials.journals serials.subscriptions staff
    stock.accessions stock.writing_off
"""

for _name in _MODULES.split():
    import_module(f".{_name}", __package__)
