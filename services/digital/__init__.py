"""E-books and images."""
