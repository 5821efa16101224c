"""One mechanism for booking rooms, equipment and librarians. Every write here holds the bookings lock."""
