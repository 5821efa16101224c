"""Placing claims in works: first by author, then by title, then by language and translator."""

from collections.abc import Hashable, Iterable, Sequence

from .claims import Claim, Placement
from .clusters import cluster, grouped, sole
from .evidence import Evidence, evidence_of
from .names import group_names
from .titles import same_subtitle
from .translations import is_translation, place_versions


def place(claims: Sequence[Claim]) -> list[Placement]:
    """One placement for each claim. Which claims share a label does not depend on their order."""
    evidence = [evidence_of(claim) for claim in claims]
    distinct = {each for each in evidence if each.keys}
    placed = _place(distinct) if len(distinct) > 1 else {each: _alone(each, "only") for each in distinct}
    return [placed.get(each) or _alone(each, index) for index, each in enumerate(evidence)]


def _alone(evidence: Evidence, label: Hashable) -> Placement:
    return Placement(label, (label, "original") if is_translation(evidence) else None)


def _place(evidence: set[Evidence]) -> dict[Evidence, Placement]:
    authors = group_names(each.author for each in evidence if each.author)
    placed = {}
    for author, output in grouped(evidence, lambda each: each.author and authors[each.author]).items():
        titles = _titles(output)
        for title, versions in grouped(output, titles.__getitem__).items():
            for each, (version, original) in place_versions(versions).items():
                placed[each] = Placement((author, title, version), original and (author, title, original))
    return _divide_volumes(placed)


def _titles(output: list[Evidence]) -> dict[Evidence, Hashable]:
    """For each of one author's claims, a label for the work that it is or translates."""
    romanised = _romanised(output)

    def own_key(each: Evidence) -> str:
        return romanised.get(each.title, each.title)

    titles: dict[Evidence, Hashable] = {}
    for key, namesakes in grouped(output, own_key).items():
        for mark, alike in _by_subtitle(namesakes).items():
            told = grouped((each for each in alike if each.uniform), lambda each: each.language)
            known = {language: sole(each.uniform for each in group) for language, group in told.items()}
            for each in alike:
                uniform = each.uniform
                if not uniform and not each.is_selection:
                    uniform = (known.get(each.language) if each.language else sole(known.values())) or ""
                titles[each] = romanised.get(uniform, uniform) or ((key, mark) if mark else key)
    return titles


def _romanised(output: list[Evidence]) -> dict[str, str]:
    """One key for the two scripts of a title, and for all the romanisations of one original script."""
    by_script = grouped((each for each in output if each.parallel), lambda each: max(each.title, each.parallel))
    keys: dict[str, str] = {}
    for script in sorted(by_script):
        forms = {script, *(min(each.title, each.parallel) for each in by_script[script])}
        chosen = min((keys[form] for form in forms if form in keys), default=script)
        keys.update({form: chosen for form in forms if form not in keys})
    return keys


def _by_subtitle(namesakes: list[Evidence]) -> dict[Hashable, list[Evidence]]:
    """Divide claims of one title where their subtitles disagree. A subtitle that nothing contradicts is ignored."""
    marks: dict[Evidence, Hashable] = {}
    for language, group in grouped(namesakes, lambda each: each.language).items():
        subtitles = sorted({each.subtitle for each in group} - {()}, key=lambda words: (-len(words), words))
        numbers = cluster(subtitles, same_subtitle)
        disagree = any(numbers.values())
        has_novel = any(each.form == "novel" for each in group)
        for each in group:
            if has_novel and each.form == "play":
                marks[each] = "play"
            else:
                marks[each] = (language, numbers[each.subtitle]) if disagree and each.subtitle else None
    return grouped(namesakes, marks.__getitem__)


def _divide_volumes(placed: dict[Evidence, Placement]) -> dict[Evidence, Placement]:
    """Volumes stay apart even where one uniform title covers them all."""
    for group in grouped(placed, lambda each: placed[each].work).values():
        if _several_volumes(group):
            for each in group:
                if each.parts:
                    placed[each] = placed[each]._replace(work=(placed[each].work, each.parts))
    return placed


def _several_volumes(group: Iterable[Evidence]) -> bool:
    return len({each.parts for each in group} - {()}) > 1
