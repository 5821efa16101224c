"""One mechanism for booking rooms, equipment and librarians. Every write here holds the bookings lock.

The rules that run when its models are written are listed in `services/rules/bookings.py`.
"""
