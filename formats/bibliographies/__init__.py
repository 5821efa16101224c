"""Reference managers' formats: RIS, BibTeX, CSL-JSON and Crossref JSON."""
