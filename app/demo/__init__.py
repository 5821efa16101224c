"""The demo library: its data, and the code that loads it."""
