"""What a running process holds open, and the work that it does by itself."""
