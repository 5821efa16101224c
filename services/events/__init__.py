"""The libraries' events."""
