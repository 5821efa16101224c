"""Batched reads for one viewer."""
