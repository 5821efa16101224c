"""Loans, holds, reservations and fees. Every write here holds the circulation lock."""
