"""Signing in, accounts, roles and shared settings."""
