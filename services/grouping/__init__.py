"""Deciding which records describe one Work."""
