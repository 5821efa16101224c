"""Stackroom beside its peers, as ratios measured in one run."""
