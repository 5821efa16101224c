"""Reading files into batches. Nothing here needs the database."""
