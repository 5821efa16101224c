"""Dividing the claims to one work into its original and its translations."""

from collections import Counter
from collections.abc import Hashable

from .claims import Placement
from .clusters import cluster, grouped, sole
from .evidence import Evidence
from .names import group_names

_ORIGINAL = "original"


def is_translation(evidence: Evidence) -> bool:
    """What a claim says of itself. A text in its original language is no translation, whatever else is recorded."""
    if evidence.language and evidence.original_language:
        return evidence.language != evidence.original_language
    return evidence.is_translation


def place_versions(versions: list[Evidence]) -> dict[Evidence, Placement]:
    """Labels that are distinct within one work."""
    translated = {each.language for each in versions if is_translation(each)}
    stated = _stated_language(versions)
    source = stated or _likely_language(versions, translated)
    languages = _languages(versions, source)
    placed = {}
    for language, group in grouped(versions, languages.__getitem__).items():
        if language == source:
            translations = [each for each in group if _is_retranslation(each, source)]
        elif stated or language in translated:
            translations = group
        else:
            # Nothing says which language came first, so neither is made the other's translation.
            placed |= dict.fromkeys(group, Placement(("in", language)))
            continue
        placed |= dict.fromkeys(group, Placement(_ORIGINAL))
        for each, hand in _by_translator(translations).items():
            placed[each] = Placement((language, hand), _ORIGINAL)
    return placed


def _stated_language(versions: list[Evidence]) -> str:
    """The original's language by the records' vote. One that is itself translated into was only a go-between."""
    stating = [each for each in versions if each.original_language]
    votes = Counter(each.original_language for each in stating)
    against = Counter(each.language for each in stating if is_translation(each))
    return max(sorted(votes), key=lambda language: votes[language] - against[language], default="")


def _likely_language(versions: list[Evidence], translated: set[str]) -> str:
    """The language of the records that do not look translated, or of the earliest if that settles it."""
    plain = [each for each in versions if each.language and each.language not in translated]
    plain = [each for each in plain if _bears_original_title(each)] or plain
    if only := sole(each.language for each in plain):
        return only
    earliest = min((each.year for each in plain if each.year), default=None)
    return sole(each.language for each in plain if each.year == earliest) or ""


def _languages(versions: list[Evidence], source: str) -> dict[Evidence, str]:
    """Each claim's language. One that gives none has that of the others with its title, the original's first."""
    worded = grouped((each for each in versions if each.language), lambda each: each.wording)
    spoken = {wording: {each.language for each in group} for wording, group in worded.items()}
    named = {each.uniform for each in versions}
    languages = {}
    for each in versions:
        others = spoken.get(each.wording, set())
        if each.language:
            languages[each] = each.language
        elif is_translation(each):
            languages[each] = sole(others - {source}) or "und"
        elif source in others or (each.title and each.title in named):
            languages[each] = source
        else:
            languages[each] = sole(others) or source
    return languages


def _bears_original_title(evidence: Evidence) -> bool:
    return not evidence.uniform or evidence.uniform in (evidence.title, evidence.parallel)


def _is_retranslation(evidence: Evidence, source: str) -> bool:
    """Translated back into the original's language, from another."""
    return bool(evidence.translators) and evidence.original_language not in ("", source)


def _by_translator(translations: list[Evidence]) -> dict[Evidence, Hashable]:
    """Tell apart translations into one language. One that names nobody follows its title, if that leads one way."""
    people = group_names(name for each in translations for name in each.translators or each.contributors)
    named = {each: frozenset(people[name] for name in each.translators) for each in translations if each.translators}
    teams = cluster(sorted(set(named.values()), key=lambda team: (-len(team), sorted(team))), frozenset.__le__)
    hands: dict[Evidence, Hashable] = {each: teams[team] for each, team in named.items()}
    members = {number: team for team, number in reversed(teams.items())}
    for each in translations:
        if not each.translators and each.contributors:
            found = frozenset(people[name] for name in each.contributors)
            number = sole(number for number, team in members.items() if team & found)
            hands[each] = ("with", people[each.contributors[0]]) if number is None else number
    by_title = grouped(hands, lambda each: each.wording)
    followed = {wording: sole(hands[each] for each in group) for wording, group in by_title.items()}
    for each in translations:
        if each not in hands:
            hand = followed.get(each.wording)
            hands[each] = each.wording if hand is None else hand
    return hands
