"""Notices: their templates, the inbox, and mail."""
