"""The libraries' staff."""
