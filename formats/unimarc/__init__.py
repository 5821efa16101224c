"""UNIMARC, with its RUSMARC and UKRMARC variants."""
