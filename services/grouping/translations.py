"""Dividing the claims to one work into its original and its translations."""

from collections import defaultdict
from collections.abc import Hashable

from .claims import Placement
from .clusters import cluster, grouped, sole
from .evidence import Evidence
from .names import group_names, same_author

_ORIGINAL = "original"


def place_versions(versions: list[Evidence]) -> dict[Evidence, Placement]:
    """Place each claim to one work in its original or in a translation.

    The labels are distinct only within this work.
    """
    translated = {claim.speech.language for claim in versions if claim.speech.is_translation}
    stated = _stated_language(versions, translated)
    source = stated or _likely_language(versions, translated)
    languages = _languages(versions, source)
    renamed = {claim.speech.language for claim in versions if claim.is_renamed}
    placed: dict[Evidence, Placement] = {}
    for language, group in grouped(versions, languages.__getitem__).items():
        if language == source:
            translations = [claim for claim in group if _is_retranslation(claim, source)]
        elif stated or language in renamed or any(claim.speech.is_translation for claim in group):
            translations = group
        else:
            # Nothing says which language came first, so neither is made the other's translation.
            placed |= dict.fromkeys(group, Placement(("in", language)))
            continue
        placed |= dict.fromkeys(group, Placement(_ORIGINAL))
        for claim, label in _by_translator(translations).items():
            placed[claim] = Placement((language, label), _ORIGINAL)
    return placed


def _stated_language(versions: list[Evidence], translated: set[str]) -> str:
    """Choose the original's language by the records' vote, if any states it or they dispute which is a translation."""
    votes: dict[str, int] = defaultdict(int)
    stated = {claim.speech.original_language for claim in versions} - {""}
    for claim in versions:
        language, original, is_translation, _ = claim.speech
        votes[original] += 3
        if is_translation:
            # A language that is itself translated into was at most a go-between.
            votes[language] -= 3
        elif not original and claim.keys.uniform and _bears_original_title(claim):
            # A uniform title names the language of every translation, though after an author it is often forgotten.
            votes[language] += 1 if claim.author else 3
    favoured = {language for language in votes if language and votes[language] > 0}
    candidates = stated | favoured if stated else favoured & translated
    return max(sorted(candidates), key=lambda language: (votes[language], language in stated), default="")


def _likely_language(versions: list[Evidence], translated: set[str]) -> str:
    """Guess the original's language: that of the records that do not look translated, or of the earliest if that
    settles it.
    """
    plain = [claim for claim in versions if claim.speech.language and claim.speech.language not in translated]
    titled = [claim for claim in plain if _bears_original_title(claim) and not claim.is_renamed]
    if only := sole(claim.speech.language for claim in titled or plain):
        return only
    plain = titled or [claim for claim in plain if not claim.is_renamed]
    earliest = min((claim.year for claim in plain if claim.year), default=None)
    return sole(claim.speech.language for claim in plain if claim.year == earliest) or ""


def _languages(versions: list[Evidence], source: str) -> dict[Evidence, str]:
    """Return each claim's language.

    One that gives none takes that of the others with its title, preferring the original's.
    """
    languages = {claim: claim.speech.language for claim in versions if claim.speech.language}
    by_title = _languages_by_title(languages)
    for claim in versions:
        if claim not in languages and claim.speech.is_translation:
            others = by_title.get(claim.wording, set()) - {source}
            languages[claim] = _translator_language(claim, versions) or sole(others) or "und"
    by_title = _languages_by_title(languages)
    named = {claim.keys.uniform for claim in versions} - {""}
    for claim in versions:
        if claim not in languages:
            others = by_title.get(claim.wording, set())
            is_named = claim.keys.title in named or (claim.keys.uniform and not claim.is_renamed)
            # Where no record names the original, it is taken to have the same title.
            has_original_title = is_named or not (named or claim.is_heading)
            languages[claim] = source if source in others or has_original_title else sole(others) or source
    return languages


def _languages_by_title(languages: dict[Evidence, str]) -> dict[str, set[str]]:
    """Return the languages in which each title is found."""
    worded = grouped(languages, lambda claim: claim.wording)
    return {wording: {languages[claim] for claim in group} for wording, group in worded.items()}


def _translator_language(evidence: Evidence, versions: list[Evidence]) -> str | None:
    """Return the one language that the other records give for this claim's translator."""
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
    """Say whether a text was translated back into the original's language from another."""
    return bool(evidence.speech.translators) and evidence.speech.original_language not in ("", source)


def _by_translator(translations: list[Evidence]) -> dict[Evidence, Hashable]:
    """Tell apart translations into one language. One that names nobody follows its title, if that leads one way."""
    people = group_names(name for claim in translations for name in claim.speech.translators or claim.contributors)
    credited = [claim for claim in translations if claim.speech.translators]
    named = {claim: frozenset(people[name] for name in claim.speech.translators) for claim in credited}
    teams = cluster(sorted(set(named.values()), key=lambda team: (-len(team), sorted(team))), frozenset.__le__)
    labels: dict[Evidence, Hashable] = {claim: teams[team] for claim, team in named.items()}
    members = {number: team for team, number in reversed(teams.items())}
    by_version = grouped(labels, lambda claim: claim.version)
    for claim in translations:
        if not claim.speech.translators and claim.version:
            team = sole(labels[other] for other in by_version.get(claim.version, ()))
            labels[claim] = ("version", claim.version) if team is None else team
        elif not claim.speech.translators and claim.contributors:
            found = frozenset(people[name] for name in claim.contributors)
            number = sole(number for number, team in members.items() if team & found)
            labels[claim] = ("with", people[claim.contributors[0]]) if number is None else number
    by_title = grouped(labels, lambda claim: claim.wording)
    followed = {wording: sole(labels[claim] for claim in group) for wording, group in by_title.items()}
    for claim in translations:
        if claim not in labels and (claim.wording in followed or not claim.is_heading):
            label = followed.get(claim.wording)
            labels[claim] = claim.wording if label is None else label
    # A bare heading such as "Zauberberg. English" has no title to follow.
    return dict.fromkeys(translations, sole(labels.values())) | labels
