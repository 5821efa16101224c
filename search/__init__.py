"""The Tantivy index: its documents, its queries, and following the change log."""

from ..migrations import released_names as released_names
