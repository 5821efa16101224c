"""Queries and mutations for loans, holds, fees, policies and their reports."""
