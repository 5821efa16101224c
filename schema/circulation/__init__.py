"""Loans, holds, fees and policies."""
