"""Dividing the claims to one work into its original and its translations."""

from collections import defaultdict
from collections.abc import Hashable

from .claims import Placement
from .clusters import cluster, grouped, sole
from .evidence import Evidence
from .names import group_names, same_author

_ORIGINAL = "original"


def place_versions(versions: list[Evidence]) -> dict[Evidence, Placement]:
    """Labels that are distinct within one work."""
    translated = {each.speech.language for each in versions if each.speech.is_translation}
    stated = _stated_language(versions, translated)
    source = stated or _likely_language(versions, translated)
    languages = _languages(versions, source)
    renamed = {each.speech.language for each in versions if each.is_renamed}
    placed: dict[Evidence, Placement] = {}
    for language, group in grouped(versions, languages.__getitem__).items():
        if language == source:
            translations = [each for each in group if _is_retranslation(each, source)]
        elif stated or language in renamed or any(each.speech.is_translation for each in group):
            translations = group
        else:
            # Nothing says which language came first, so neither is made the other's translation.
            placed |= dict.fromkeys(group, Placement(("in", language)))
            continue
        placed |= dict.fromkeys(group, Placement(_ORIGINAL))
        for each, hand in _by_translator(translations).items():
            placed[each] = Placement((language, hand), _ORIGINAL)
    return placed


def _stated_language(versions: list[Evidence], translated: set[str]) -> str:
    """The original's language by the records' vote, if any states it or they dispute which is a translation."""
    votes: dict[str, int] = defaultdict(int)
    stated = {each.speech.original_language for each in versions} - {""}
    for each in versions:
        language, original, is_translation, _ = each.speech
        votes[original] += 3
        if is_translation:
            # A language that is itself translated into was at most a go-between.
            votes[language] -= 3
        elif not original and each.keys.uniform and _bears_original_title(each):
            # A uniform title names the language of every translation, though after an author it is often forgotten.
            votes[language] += 1 if each.author else 3
    favoured = {language for language in votes if language and votes[language] > 0}
    candidates = stated | favoured if stated else favoured & translated
    return max(sorted(candidates), key=lambda language: (votes[language], language in stated), default="")


def _likely_language(versions: list[Evidence], translated: set[str]) -> str:
    """The language of the records that do not look translated, or of the earliest if that settles it."""
    plain = [each for each in versions if each.speech.language and each.speech.language not in translated]
    titled = [each for each in plain if _bears_original_title(each) and not each.is_renamed]
    if only := sole(each.speech.language for each in titled or plain):
        return only
    plain = titled or [each for each in plain if not each.is_renamed]
    earliest = min((each.year for each in plain if each.year), default=None)
    return sole(each.speech.language for each in plain if each.year == earliest) or ""


def _languages(versions: list[Evidence], source: str) -> dict[Evidence, str]:
    """Each claim's language. One that gives none has that of the others with its title, the original's first."""
    languages = {each: each.speech.language for each in versions if each.speech.language}
    spoken = _spoken(languages)
    for each in versions:
        if each not in languages and each.speech.is_translation:
            others = spoken.get(each.wording, set()) - {source}
            languages[each] = _translator_language(each, versions) or sole(others) or "und"
    spoken = _spoken(languages)
    named = {each.keys.uniform for each in versions} - {""}
    for each in versions:
        if each not in languages:
            others = spoken.get(each.wording, set())
            is_named = each.keys.title in named or (each.keys.uniform and not each.is_renamed)
            # Where no record names the original, it is taken to have the same title.
            has_original_title = is_named or not (named or each.is_heading)
            languages[each] = source if source in others or has_original_title else sole(others) or source
    return languages


def _spoken(languages: dict[Evidence, str]) -> dict[str, set[str]]:
    """The languages in which each title is found."""
    worded = grouped(languages, lambda each: each.wording)
    return {wording: {languages[each] for each in group} for wording, group in worded.items()}


def _translator_language(evidence: Evidence, versions: list[Evidence]) -> str | None:
    """The one language that the other records give for its translator."""
    return sole(
        other.speech.language
        for name in evidence.speech.translators
        for other in versions
        if other.speech.language and any(same_author(name, theirs) for theirs in other.speech.translators)
    )


def _bears_original_title(evidence: Evidence) -> bool:
    title, parallel, uniform = evidence.keys
    return not (title and uniform) or uniform in (title, parallel)


def _is_retranslation(evidence: Evidence, source: str) -> bool:
    """Translated back into the original's language, from another."""
    return bool(evidence.speech.translators) and evidence.speech.original_language not in ("", source)


def _by_translator(translations: list[Evidence]) -> dict[Evidence, Hashable]:
    """Tell apart translations into one language. One that names nobody follows its title, if that leads one way."""
    people = group_names(name for each in translations for name in each.speech.translators or each.contributors)
    named = {
        each: frozenset(people[name] for name in each.speech.translators)
        for each in translations
        if each.speech.translators
    }
    teams = cluster(sorted(set(named.values()), key=lambda team: (-len(team), sorted(team))), frozenset.__le__)
    hands: dict[Evidence, Hashable] = {each: teams[team] for each, team in named.items()}
    members = {number: team for team, number in reversed(teams.items())}
    by_version = grouped(hands, lambda each: each.version)
    for each in translations:
        if not each.speech.translators and each.version:
            team = sole(hands[other] for other in by_version.get(each.version, ()))
            hands[each] = ("version", each.version) if team is None else team
        elif not each.speech.translators and each.contributors:
            found = frozenset(people[name] for name in each.contributors)
            number = sole(number for number, team in members.items() if team & found)
            hands[each] = ("with", people[each.contributors[0]]) if number is None else number
    by_title = grouped(hands, lambda each: each.wording)
    followed = {wording: sole(hands[each] for each in group) for wording, group in by_title.items()}
    for each in translations:
        if each not in hands and (each.wording in followed or not each.is_heading):
            hand = followed.get(each.wording)
            hands[each] = each.wording if hand is None else hand
    # A bare heading such as "Zauberberg. English" has no title to follow.
    return dict.fromkeys(translations, sole(hands.values())) | hands
