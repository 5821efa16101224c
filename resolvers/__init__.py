"""Root queries and mutations, each with its input beside it."""
