"""Importing this module registers every model's rules with `editing` and `removal`."""

from importlib import import_module

for _name in (
    *("access.passwords", "access.roles", "bookings.consequences", "bookings.resources", "catalogue.rules"),
    "catalogue.publications",
    *("circulation.consequences", "circulation.terms", "contacts", "events", "legal_identifiers", "places", "staff"),
    *("notifications.templates", "people.forms", "people.memberships", "people.persons", "printing.jobs"),
    *(
        "acquisitions.deliveries",
        "acquisitions.orders",
        "acquisitions.payments",
        "acquisitions.requests",
        "acquisitions.vendors",
        "stock.accessions",
    ),
    *(
        "catalogue.naming",
        "stock.writing_off",
        "digital.content",
        "digital.lending",
        "marks.giving",
        "serials.subscriptions",
    ),
):
    import_module(f".{_name}", __package__)
