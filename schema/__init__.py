"""Output types and their links, connections, limits and execution."""
