"""What a statement of responsibility, or a note like one, says that each person did."""

import re
from functools import lru_cache

from ..records import Name
from ..text import fold

# Folded words that announce a role, in the languages that catalogues commonly hold.
_CUES = {
    "trl": r"translat\w+|transl?|tr|englished|trad|tradu[ciktzjx]\w+|tradot\w+|tradus\w*|(?:u|ue)bers|(?:u|ue)berset\w+|"
    r"ubertr\w*|verdeutscht|vertaa?l\w+|overs|(?:over|ofver)s(?:at|ae|et)\w*|forditott\w+|forditas\w*|ford|"
    r"przel|przelozy\w+|przeklad\w*|tlum|tlumacz\w+|prelozil\w*|preklad|prev(?:eo|el|ela|od)|perev\w*|suom|suomen(?:t|n)\w+|"
    r"cevir\w+|tarjam\w+|tarib|tirg[eu]m\w*|targum|metaphras\w+|пер|перев[оеё]\w+|ترجم\w+|تعريب|yaku",
    "edt": r"edited|editors?|eds?|hrsg|hg|herausgegeben|herausgeber\w*|editee?|etablie?|cura|editad[oa]|"
    r"redigiert|red|redakt\w+|tahqiq|haqqaqa\w+|ред|редакцией|تحقيق",
    "ill": r"illustr\w*|illus|ill|ilustra\w+|drawings|pictures|dessins|zeichnungen|bilder\w?|ил|иллюстрации",
    "com": r"compiled|compilers?",
    "aui": r"introd|introduc\w+|einleitung|eingeleitet|introduzione",
    "wpr": r"preface|prefazione|prologo|foreword|vorwort",
    "aft": r"afterword|postface|nachwort",
    "adp": r"adapted|retold|dramati[sz]ed",
    "nrt": r"narrated|read",
    "drt": r"directed",
    "pro": r"produced",
    "aus": r"screenplay",
    # These give no role, but end the reach of the word before them.
    "": r"notes|annotated|commentary|essay|based|music|written|text",
}
_CUE = re.compile("|".join(f"(?P<{role or 'none'}>{words})" for role, words in _CUES.items()))
_BY = frozenset({"by", "par", "von", "por", "di", "av", "af", "door"})
_ALSO_WORDS = frozenset({"ed", "ford", "read", "red", "trans", "overs", "pictures"})
_CLAUSES = re.compile(r"[;؛]")
_FROM_LANGUAGE = re.compile(r"\b(?:aus dem \w+ischen|deutsch von|uit het \w+|(?:done|rendered) into \w+|"
                            r"versi[oó]ne? (?:castellana|espa[nñ]ola|italiana|directa)|english version)", re.I)  # fmt: skip
_TRANSLATION_HINT = re.compile(r"\btr|ber[st]|verd|vert|vers|ford|prze|tlum|pre[lkv]|perev|suom|cevir|tar[jig]|tirg|"
                               r"metaph|englished|yaku|пер|ترجم|تعريب")  # fmt: skip
_PLAIN_NAME = re.compile(
    rf"((?:[^\W\d_][\w'’.-]{{0,30}} ){{1,4}}?)((?:(?:de|van|von|der|den|du|la|le) )*[^\W\d_][\w'’-]+)"
)
_AFTER_NAMES = re.compile(r"(?<=\w{3})\. |\.\.\.|--|,? (?:with|from|avec|mit|con) |, (?=[a-z])")
_NOT_PERSONS = re.compile(r"\b(?:The|Inc|Ltd|Press|Company|Society|University|Institute|Orchestra|Band|Quartet|Trio)\b")


def roles_in(statement: str, name: Name) -> list[str]:
    """The roles that the statement gives this person."""
    surname = fold(name.family or name.text).split()[-1:]
    if not surname:
        return []
    initial = fold(name.given or "")[:1]
    mentions = [(words, at) for words in _clauses(statement) for at, word in enumerate(words) if word == surname[0]]
    # Relatives share a surname, and often a title page.
    closer = [(words, at) for words, at in mentions if any(w[:1] == initial for w in words[max(at - 3, 0) : at])]
    return list(dict.fromkeys(role for words, at in closer or mentions for role in _roles_at(words, at) if role))


def mentions(statement: str, name: Name) -> bool:
    surname = fold(name.family or name.text)
    words = f" {fold(statement)} "
    initial = fold(name.given or "")[:1]
    return f" {surname} " in words and (f" {initial}" in words or words.strip() == surname)


def says_translated(statement: str) -> bool:
    folded = fold(statement)
    if _FROM_LANGUAGE.search(folded):
        return True
    return bool(_TRANSLATION_HINT.search(folded)) and any(
        _role(word) == "trl" and word not in _ALSO_WORDS for word in folded.split()
    )


def plain_names(text: str) -> list[Name]:
    """The persons in "by Ann Lee and J. de Vries", as headings. Empty unless the text is nothing but such names."""
    names = []
    for part in re.split(r",? (?:and|&|et|und|y) |, ", text.removeprefix("by ").strip(" .")[:300]):
        match = _PLAIN_NAME.fullmatch(part.strip())
        if not match or _NOT_PERSONS.search(part):
            return []
        given, family = match[1].strip(), match[2]
        if not all(word[0].isupper() and not _role(fold(word)) for word in (*given.split(), family.split()[-1])):
            return []
        names.append(Name(f"{family}, {given}", family=family, given=given))
    return names


@lru_cache(maxsize=256)
def _clauses(statement: str) -> list[list[str]]:
    marked = (_FROM_LANGUAGE.sub(_as_cue, fold(clause)) for clause in _CLAUSES.split(statement))
    return [clause.split() for clause in marked]


def _as_cue(match: re.Match[str]) -> str:
    return "translated von" if match[0].endswith(" von") else "translated"


@lru_cache(maxsize=1 << 13)
def _role(word: str) -> str | None:
    match = _CUE.fullmatch(word)
    return None if match is None else "" if match.lastgroup == "none" else match.lastgroup


def _roles_at(words: list[str], at: int) -> list[str]:
    """The run of cues nearest before a name, or else those that end its clause: "Ann Lee, editor"."""
    roles: list[str] = []
    for position in range(at - 1, -1, -1):
        word = words[position]
        if roles and word in _BY:
            break
        role = _role(word)
        # "Ed" and "Ford" are names unless "by" follows.
        if role is not None and (word not in _ALSO_WORDS or not _BY.isdisjoint(words[position + 1 : at])):
            roles.insert(0, role)
    if roles or words[-1] in _ALSO_WORDS - {"ed"} or _role(words[-1]) is None or not _BY.isdisjoint(words[at:]):
        return roles
    return [role for word in words[at + 1 :] if (role := _role(word))]


def named_translators(statement: str) -> list[Name]:
    """The persons after "translated ... by", if their names are plain enough to make headings of."""
    if not says_translated(statement):
        return []
    for clause in _CLAUSES.split(statement[:1000]):
        words = clause.replace("[", "").replace("]", "").split()
        is_announced = False
        for at, word in enumerate(map(fold, words)):
            if is_announced and word in _BY:
                return plain_names(_AFTER_NAMES.split(" ".join(words[at + 1 :]))[0].strip('"'))
            is_announced = is_announced or (_role(word) == "trl" and word not in _ALSO_WORDS)
    return []
