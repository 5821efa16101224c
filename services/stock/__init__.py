"""A copy from its accession to its write-off."""
