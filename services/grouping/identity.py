"""Which of one author's claims are, or translate, the same work."""

from collections import Counter
from collections.abc import Hashable

from rapidfuzz.distance import Indel

from .clusters import cluster, grouped, sole
from .evidence import Evidence
from .titles import same_subtitle

# More than this under one title are a run of reports, in which a near match means nothing.
_MOST_SUBTITLES = 40


def identify(output: list[Evidence]) -> dict[Evidence, Hashable]:
    """Label the work of each of one author's claims: by its uniform title, or that of the claims with its title, or its
    own title.
    """
    scripts = _one_script(output)
    support = Counter(key for claim in output for key in set(claim.keys))
    labels: dict[Evidence, Hashable] = {}
    for title, namesakes in grouped(output, lambda claim: scripts.get(claim.keys.title, claim.keys.title)).items():
        for mark, alike in _by_subtitle(namesakes).items():
            uniforms = _uniform_titles(alike, support) if title else {claim: claim.keys.uniform for claim in alike}
            for claim, uniform in uniforms.items():
                labels[claim] = scripts.get(uniform, uniform) or ((title, mark) if mark else title)
    return labels


def _uniform_titles(alike: list[Evidence], support: Counter[str]) -> dict[Evidence, str]:
    """Return the uniform title of each claim with one title.

    A claim that gives none takes the one on which those in its language agree.
    """
    given = sorted({claim.keys.uniform for claim in alike} - {""}, key=lambda key: (-support[key], key))
    corrected = {key: next(other for other in given if _is_misspelt(key, other)) for key in given}
    agreed = {}
    for language, group in grouped((claim for claim in alike if claim.keys.uniform), _language).items():
        [(uniform, votes)] = Counter(corrected[claim.keys.uniform] for claim in group).most_common(1)
        agreed[language] = uniform if 3 * votes >= 2 * len(group) else ""
    agreed.setdefault("", sole(agreed.values()) or "")
    uniforms = {}
    for claim in alike:
        # A translation has some original, so it may follow those in other languages; another text may be its own.
        followed = agreed.get(_language(claim), agreed[""] if claim.speech.is_translation else "")
        uniforms[claim] = corrected.get(claim.keys.uniform) or ("" if claim.is_selection else followed)
    return uniforms


def _is_misspelt(key: str, other: str) -> bool:
    """Whether two uniform titles, given for one printed title, differ by a slip and not by a part or a number."""
    same_marks = key.split("/")[1:] == other.split("/")[1:]
    same_digits = [*filter(str.isdigit, key)] == [*filter(str.isdigit, other)]
    return same_marks and same_digits and Indel.normalized_similarity(key, other) >= 0.82


def _one_script(output: list[Evidence]) -> dict[str, str]:
    """Choose one key for the two scripts of a title, and for all the romanisations of one original script."""
    keys: dict[str, str] = {}
    for pair in sorted({claim.keys[:2] for claim in output if claim.keys.parallel}):
        first, second = sorted(keys.get(key, key) for key in pair)
        keys = {key: first if chosen == second else chosen for key, chosen in keys.items()}
        keys |= dict.fromkeys(pair, first)
    return keys


def _by_subtitle(namesakes: list[Evidence]) -> dict[Hashable, list[Evidence]]:
    """Divide claims of one title where their subtitles disagree. A subtitle that nothing contradicts is ignored."""
    marks: dict[Evidence, Hashable] = {}
    for language, group in grouped(namesakes, _language).items():
        subtitles = sorted({claim.subtitle for claim in group} - {()}, key=lambda words: (-len(words), words))
        is_formula = len(subtitles) > _MOST_SUBTITLES
        numbers = {words: n for n, words in enumerate(subtitles)} if is_formula else cluster(subtitles, same_subtitle)
        disagree = any(numbers.values())
        has_novel = any(claim.form == "novel" for claim in group)
        for claim in group:
            if has_novel and claim.form == "play":
                marks[claim] = "play"
            else:
                marks[claim] = (language, numbers[claim.subtitle]) if disagree and claim.subtitle else None
    return grouped(namesakes, marks.__getitem__)


def _language(evidence: Evidence) -> str:
    return evidence.speech.language
