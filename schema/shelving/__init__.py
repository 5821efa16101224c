"""Cutter marks, and where a subject is shelved."""
