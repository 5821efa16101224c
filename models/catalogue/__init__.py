"""The tables of the catalogue graph."""
