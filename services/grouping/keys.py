"""Keys that bring together the claims worth comparing."""

from ...formats.articles import filing_title
from ...formats.text import fold
from .claims import Claim


def blocking_keys(claim: Claim) -> frozenset[str]:
    work = claim.work
    authors = [fold(credit.name.text).partition(" ")[0] for credit in work.credits if credit.is_principal]
    titles = filter(None, (work.title, work.uniform_title))
    return frozenset(f"{author}/{filing_title(title)}" for title in titles for author in authors)
