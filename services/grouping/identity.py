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
    """A label for each claim's work: its uniform title, or that of the claims with its title, or its own title."""
    scripts = _one_script(output)
    support = Counter(key for each in output for key in set(each.keys))
    labels: dict[Evidence, Hashable] = {}
    for title, namesakes in grouped(output, lambda each: scripts.get(each.keys.title, each.keys.title)).items():
        for mark, alike in _by_subtitle(namesakes).items():
            uniforms = _uniform_titles(alike, support) if title else {each: each.keys.uniform for each in alike}
            for each, uniform in uniforms.items():
                labels[each] = scripts.get(uniform, uniform) or ((title, mark) if mark else title)
    return labels


def _uniform_titles(alike: list[Evidence], support: Counter[str]) -> dict[Evidence, str]:
    """The uniform title of each claim of one title. One that gives none has that which its language's agree on."""
    given = sorted({each.keys.uniform for each in alike} - {""}, key=lambda key: (-support[key], key))
    mended = {key: next(other for other in given if _is_misspelt(key, other)) for key in given}
    agreed = {}
    for language, group in grouped((each for each in alike if each.keys.uniform), _language).items():
        [(uniform, votes)] = Counter(mended[each.keys.uniform] for each in group).most_common(1)
        agreed[language] = uniform if 3 * votes >= 2 * len(group) else ""
    agreed.setdefault("", sole(agreed.values()) or "")
    uniforms = {}
    for each in alike:
        # A translation has some original, so it may follow those in other languages; another text may be its own.
        followed = agreed.get(_language(each), agreed[""] if each.speech.is_translation else "")
        uniforms[each] = mended.get(each.keys.uniform) or ("" if each.is_selection else followed)
    return uniforms


def _is_misspelt(key: str, other: str) -> bool:
    """Whether two uniform titles, given for one printed title, differ by a slip and not by a part or a number."""
    same_marks = key.split("/")[1:] == other.split("/")[1:]
    same_digits = [*filter(str.isdigit, key)] == [*filter(str.isdigit, other)]
    return same_marks and same_digits and Indel.normalized_similarity(key, other) >= 0.82


def _one_script(output: list[Evidence]) -> dict[str, str]:
    """One key for the two scripts of a title, and for all the romanisations of one original script."""
    keys: dict[str, str] = {}
    for pair in sorted({each.keys[:2] for each in output if each.keys.parallel}):
        first, second = sorted(keys.get(key, key) for key in pair)
        keys = {key: first if chosen == second else chosen for key, chosen in keys.items()}
        keys |= dict.fromkeys(pair, first)
    return keys


def _by_subtitle(namesakes: list[Evidence]) -> dict[Hashable, list[Evidence]]:
    """Divide claims of one title where their subtitles disagree. A subtitle that nothing contradicts is ignored."""
    marks: dict[Evidence, Hashable] = {}
    for language, group in grouped(namesakes, _language).items():
        subtitles = sorted({each.subtitle for each in group} - {()}, key=lambda words: (-len(words), words))
        is_formula = len(subtitles) > _MOST_SUBTITLES
        numbers = {words: n for n, words in enumerate(subtitles)} if is_formula else cluster(subtitles, same_subtitle)
        disagree = any(numbers.values())
        has_novel = any(each.form == "novel" for each in group)
        for each in group:
            if has_novel and each.form == "play":
                marks[each] = "play"
            else:
                marks[each] = (language, numbers[each.subtitle]) if disagree and each.subtitle else None
    return grouped(namesakes, marks.__getitem__)


def _language(evidence: Evidence) -> str:
    return evidence.speech.language
