"""One file that holds a whole library."""
