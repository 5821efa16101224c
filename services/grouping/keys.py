"""Keys that bring together the claims worth comparing."""

from .claims import Claim
from .evidence import evidence_of


def blocking_keys(claim: Claim) -> frozenset[str]:
    """Up to three short strings. Claims can share a work, or an original, only if a chain of keys connects them."""
    return evidence_of(claim).keys
