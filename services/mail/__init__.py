"""Delivering the outbox to a mail relay."""
