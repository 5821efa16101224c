"""What root fields are built from: the mutation decorator, filters and the root types."""
