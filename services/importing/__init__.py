"""Loading plain records into the catalogue."""
