"""Placing translations under originals that the catalogue has, where no shared author and title lead to them."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from .claims import Claim, Placement
from .clusters import grouped, sole
from .evidence import Evidence, language_evidence
from .keys import anonymous_key

Link = tuple[int, int]
"""The positions of a translation's claim and of its original's."""


def anonymous_originals(claims: Sequence[Claim], evidence: list[Evidence], placements: list[Placement]) -> list[Link]:
    """Link each translation with no author to the texts in another language that bear its original's title."""
    anonymous = [at for at, each in enumerate(evidence) if not each.author]
    titled = {placements[at].work for at in anonymous if claims[at].is_main and not evidence[at].is_renamed}

    def is_translation(at: int) -> bool:
        is_retitled = evidence[at].is_renamed and placements[at].work not in titled
        return placements[at].original is not None or (is_retitled and bool(evidence[at].speech.language))

    translations = [*filter(is_translation, anonymous)]
    if not translations:
        return []
    keys = [anonymous_key(claim) for claim in claims]
    texts = grouped((at for at, key in enumerate(keys) if key and placements[at].original is None), keys.__getitem__)
    links = []
    for key, family in grouped(translations, lambda at: evidence[at].keys.uniform or keys[at]).items():
        translated = {evidence[at].speech.language for at in family}
        stated = {evidence[at].speech.original_language for at in family} - {""}
        # Without a word that it translates this very title, the languages must bear it out.
        is_named = any(evidence[at].keys.uniform and placements[at].original is not None for at in family)
        for text in texts.get(key, ()):
            language = evidence[text].speech.language
            if (language in stated if stated else language not in translated) if language else is_named:
                links += [(at, text) for at in family]
    return links


def follow_links(claims: Sequence[Claim], placements: list[Placement], links: Sequence[Link]) -> list[Placement]:
    """Put each family of translations whose original no record describes under the one work that its links name."""
    if not links:
        return placements
    placed = [*zip(claims, placements, strict=True)]
    held = {placement.work for claim, placement in placed if claim.is_main}
    translations = {placement.work for claim, placement in placed if language_evidence(claim.work).is_translation}
    wanted: defaultdict[Hashable, set[Hashable]] = defaultdict(set)
    for near, far in ((placements[near], placements[far]) for near, far in links):
        if near.work == far.work or near.original in held:
            continue
        if _root(near) != _root(far):
            wanted[_root(near)].add(_root(far))
        elif near.original is not None and far.work not in translations:
            # It was only taken for a translation because of its language.
            wanted[near.original].add(far.work)
    parents = {label: parent for label, found in wanted.items() if (parent := sole(found)) is not None}
    tops = {label: top for label in parents if (top := _top(label, parents)) is not None}
    followed = []
    for placement in placements:
        top = tops.get(_root(placement))
        if top is None:
            followed.append(placement)
        elif placement.work == top or (placement.original is None and placement.work not in held):
            followed.append(Placement(top))
        else:
            followed.append(Placement(placement.work, top))
    return followed


def _root(placement: Placement) -> Hashable:
    return placement.work if placement.original is None else placement.original


def _top(label: Hashable, parents: dict[Hashable, Hashable]) -> Hashable | None:
    """Follow the parents up to the first original. Return None where records call each other the original."""
    seen = set()
    while label in parents:
        if label in seen:
            return None
        seen.add(label)
        label = parents[label]
    return label
