"""The output types of the catalogue graph."""
