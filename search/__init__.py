"""The Tantivy index: its documents, its queries, and following the change log."""
