"""Journals, subscriptions and binding."""
