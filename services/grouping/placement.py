"""Placing claims in works: first by author, then by title, then by language and translator."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from .claims import Claim, Placement
from .clusters import grouped
from .evidence import Evidence, evidence_of, language_evidence
from .identity import identify
from .names import group_names
from .originals import anonymous_originals, follow_links
from .transcribed import transcribed_authors
from .translations import place_versions


def place(claims: Sequence[Claim]) -> list[Placement]:
    """Return a placement for each claim. Which claims share a label does not depend on their order."""
    if len(claims) == 1:
        return [_alone(claims[0], 0)]
    evidence = [evidence_of(claim) for claim in claims]
    placed = _place({each for each in evidence if any(each.keys)})
    placements = [placed.get(each) or _alone(claims[index], index) for index, each in enumerate(evidence)]
    placements = _by_doi(claims, placements)
    placements = follow_links(claims, placements, anonymous_originals(claims, evidence, placements))
    # A record does not say which translation its work was made from, so the source is taken to be the original.
    return [
        Placement(placement.original) if claim.is_inferred and placement.original is not None else placement
        for claim, placement in zip(claims, placements, strict=True)
    ]


def _by_doi(claims: Sequence[Claim], placements: list[Placement]) -> list[Placement]:
    """Split a work whose claims have different DOIs.

    A claim with no DOI then joins none of them, since it could be any.
    """
    dois: defaultdict[Hashable, set[str]] = defaultdict(set)
    for claim, placement in zip(claims, placements, strict=True):
        if claim.doi:
            dois[placement.work].add(claim.doi)
    return [
        it._replace(work=(it.work, claim.doi)) if claim.doi and len(dois[it.work]) > 1 else it
        for claim, it in zip(claims, placements, strict=True)
    ]


def _alone(claim: Claim, label: int) -> Placement:
    return Placement(label, (label, "original") if language_evidence(claim.work).is_translation else None)


def _place(evidence: set[Evidence]) -> dict[Evidence, Placement]:
    people = group_names(each.author for each in evidence if each.author)
    authors = {each: people[each.author] if each.author else None for each in evidence}
    authors |= transcribed_authors(authors)
    placed = {}
    for author, output in grouped(evidence, authors.__getitem__).items():
        for title, versions in grouped(output, identify(output).__getitem__).items():
            for each, (version, original) in place_versions(versions).items():
                placed[each] = Placement((author, title, version), original and (author, title, original))
    return placed | _volumes(placed)


def _volumes(placed: dict[Evidence, Placement]) -> dict[Evidence, Placement]:
    """Return new placements that keep volumes apart, even where one uniform title covers them all."""
    works = grouped((each for each in placed if each.volume), lambda each: placed[each].work)
    split = [each for volumes in works.values() if len({each.volume for each in volumes}) > 1 for each in volumes]
    return {each: placed[each]._replace(work=(placed[each].work, each.volume)) for each in split}
