"""Libraries, their rooms and their opening hours."""
