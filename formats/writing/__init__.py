"""Plain records to bytes."""
