import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stackroom.formats.records import Credit, Name, WorkDescription
from stackroom.models.catalogue.kinds import AgentKind, ContentType
from stackroom.services.grouping.claims import Claim
from stackroom.services.grouping.keys import blocking_keys
from stackroom.services.grouping.placement import place

SURVEY = Name("Harbour Survey", AgentKind.ORGANISATION)
DUMAS = Name("Dumas, Alexandre", born=1802, died=1870)
DUMAS_FILS = Name("Dumas, Alexandre", born=1824, died=1895)


def claim(title, by="Mann, Thomas", language="eng", is_main=True, people=(), **more):
    credits = [Credit(Name(by) if isinstance(by, str) else by, is_principal=True)] if by else []
    credits += [Credit(Name(name), role) for name, role in people]
    languages = (language,) if language else ()
    return Claim(WorkDescription(title, credits=tuple(credits), languages=languages, **more), is_main)


def translation(title, translator=None, language="eng", **more):
    said = {"uniform_title": "Zauberberg", "original_language": "ger", "is_translation": True} | more
    return claim(title, language=language, people=[(translator, "trl")] if translator else (), **said)


def mention(title, **more):
    return claim(title, language=None, is_main=False, **more)


def connected(claims):
    sets = []
    for index, each in enumerate(claims):
        keys, members = set(blocking_keys(each)), [index]
        for other in [other for other in sets if other[0] & keys]:
            sets.remove(other)
            keys, members = keys | other[0], members + other[1]
        sets.append((keys, members))
    return [members for _, members in sets]


def placed(*claims):
    """Each claim's work and original, placed a connected set at a time as the importer does."""
    found = {}
    for number, members in enumerate(connected(claims)):
        for index, (work, original) in zip(members, place([claims[index] for index in members]), strict=True):
            found[index] = (number, work), None if original is None else (number, original)
    return [found[index] for index in range(len(claims))]


def shape(placements):
    """Letters for the labels: "a b>a" is an original and its translation."""
    letters = {}
    return " ".join(
        ">".join(letters.setdefault(label, chr(97 + len(letters))) for label in each if label is not None)
        for each in placements
    )


ORIGINAL = claim("Der Zauberberg", language="ger")
LOWE = translation("The magic mountain", "Lowe-Porter, H. T.")
WOODS = translation("The magic mountain", "Woods, John E.")
FRENCH = translation("La montagne magique", language="fre")


def chinese(by, translator, uniform_title=None):
    return translation("魔山", translator, "chi", by=by, uniform_title=uniform_title)


CHINESE = chinese(Name("Mann, Thomas", variants=("托馬斯曼",)), "錢鴻嘉", "Zauberberg")

CASES = {
    "an author transcribed nearly alike": ("a b>a c>a", ORIGINAL, CHINESE, chinese("托瑪斯曼", "楊武能")),
    "a transcribed author with the uniform title": ("a b>a c>a", ORIGINAL, CHINESE,
                                                    chinese("曼", "楊武能", "Zauberberg")),
    "a translation with no heading for its author": ("a b>a c>a", ORIGINAL, CHINESE,
                                                     chinese(None, "楊武能", "Zauberberg")),
    "another transcribed author": ("a b>a c>d", ORIGINAL, CHINESE, chinese("克里斯蒂", "楊武能")),
    "two authors of one uniform title": ("a>b c>d", *(
        translation("Метаморфозы", language="rus", by=by, uniform_title="Metamorphoses") for by in ("Ovid", "Апулей"))),
    "capitals and articles": ("a a a", claim("The Holy Sinner"), claim("HOLY SINNER"), claim("Holy sinner, The")),
    "a novel": ("a a a a", claim("Salt"), claim("Salt, a novel"), claim("Salt a novel"),
                claim("Salt", subtitle="a novel")),
    "an ampersand": ("a a", claim("War & peace"), claim("War and peace")),
    "an alternative title": ("a a", claim("Moby-Dick, or, The whale"), claim("Moby Dick")),
    "an elided article": ("a a", claim("L'étranger", language="fre"), claim("Etranger", language="fre")),
    "the author in the title": ("a a", claim("Thomas Mann's Tristan"), claim("Tristan")),
    "forms of a name": ("a a", claim("Demons", "Dostoyevsky, Fyodor"), claim("Demons", "F. M. Dostoevskii")),
    "a shared surname": ("a b", claim("Tristan"), claim("Tristan", "Mann, Heinrich")),
    "an initial is no bridge": ("a b c", *(claim("Rain", f"Smith, {name}") for name in ("John", "J.", "Jane"))),
    "father and son": ("a b", claim("Diane", DUMAS), claim("Diane", DUMAS_FILS)),
    "volumes": ("a a b c", *(claim("Joseph", parts=parts) for parts in (("Vol. II",), ("Part 2",), ("1",), ()))),
    "volumes of a translation": ("a>b c>d", *(translation("Magic mountain", parts=(part,)) for part in "12")),
    "volumes under one uniform part": (
        "a b",
        *(claim("Joseph", uniform_title="Joseph", uniform_parts=("Egypt",), parts=(part,)) for part in "12"),
    ),
    "volumes in the subtitle": ("a b", claim("Dune", subtitle="book two"), claim("Dune")),
    "one subtitle": ("a a", claim("Sapiens"), claim("Sapiens", subtitle="a brief history")),
    "rival subtitles": ("a b", claim("Saga", subtitle="the last empire"), claim("Saga", subtitle="the deep well")),
    "and other stories": ("a b b", claim("Tristan"), claim("Tristan, and other stories"),
                          claim("Tristan", subtitle="and other stories")),
    "no author": ("a b", claim("Rivers", None), claim("Rivers", None)),
    "an anonymous author": ("a b", claim("Rivers", "Anonymous"), claim("Rivers", "Anonymous")),
    "an editor": ("a a b", *(claim("Rivers", None, people=[(name, "edt")]) for name in ("Ash, Jo", "Jo Ash", "Elm"))),
    "an anonymous classic": ("a a", *(claim(title, None, uniform_title="Beowulf") for title in ("Beowulf", "Geat"))),
    "collective titles": ("a b c d", claim("Poems"), claim("Poems"), claim("Selected works"), claim("Selected works")),
    "a collective uniform title": ("a b", claim("Dawn", uniform_title="Works"), claim("Dusk", uniform_title="Works")),
    "a collective title and an editor": ("a a", *[claim("Poems", people=[("Ash, Jo", "edt")])] * 2),
    "a selection": ("a b", claim("Tristan"), claim("Scenes", uniform_title="Tristan", is_selection=True)),
    "annual reports": ("a b", claim("Annual report", SURVEY), claim("Annual report", SURVEY)),
    "a body's subtitles": ("a b b", *(claim("Tides", SURVEY, subtitle=each) for each in (None, "north", "North"))),
    "maps of two years": ("a b", *(claim("Bay", SURVEY, content=ContentType.MAP, year=year) for year in (1950, 1980))),
    "a film": ("a b", claim("Tristan"), claim("Tristan", content=ContentType.MOVING_IMAGE)),
    "a retelling": ("a b", claim("Tristan"), claim("Tristan", responsibility="Thomas Mann ; retold by Jo Ash")),
    "a novel and its play": ("a b", claim("Mice", subtitle="a novel"), claim("Mice", subtitle="a play in three acts")),
    "two scripts": ("a a", claim("Besy", "Dostoevskii, Fedor", "rus", parallel_titles=("Бесы",)),
                    claim("Бесы", "Достоевский, Федор", "rus")),
    "a held original": ("a b>a c>a d>a", ORIGINAL, LOWE, WOODS, FRENCH),
    "an original that is not held": ("a>b c>b", LOWE, FRENCH),
    "a lone translation": ("a>b", LOWE),
    "a retitled reprint": ("a>b a>b", LOWE, translation("The enchanted hill", "Helen Tracy Lowe-Porter")),
    "a silent record": ("a b>a b>a", ORIGINAL, LOWE, claim("Magic mountain")),
    "a silent record and two translators": ("a>b c>b d>b", LOWE, WOODS, claim("Magic mountain")),
    "a translator of no stated role": (
        "a>b c>b c>b", LOWE, WOODS, claim("Magic mountain", people=[("Woods, John", "ctb")])
    ),
    "the same title in another language": ("a b>a c>a", ORIGINAL, LOWE, claim("Zauberberg", language="dut")),
    "two languages and no evidence": ("a b", claim("Tristan"), claim("Tristan", language="ger")),
    "the original language stated": ("a a", ORIGINAL, translation("Zauberberg", language="ger")),
    "a go-between language": ("a b>a c>a", ORIGINAL, LOWE, translation("Har", language="heb", original_language="eng")),
    "a mention of the original": ("a b>a a", ORIGINAL, LOWE, mention("Zauberberg")),
    "a mention of the translation": ("a b>a b>a", ORIGINAL, LOWE, mention("The magic mountain")),
    "a mention of an original that is not held": ("a>b b", LOWE, mention("Der Zauberberg")),
    "a misspelt uniform title": ("a b>a b>a", ORIGINAL, LOWE,
                                 translation("Magic mountain", "Lowe, Helen", uniform_title="Zauberg")),
    "a heading with a translated title": ("a>b a>b", LOWE, mention("Magic mountain", uniform_title="Magic mountain")),
    "reports under one uniform title": (
        "a b", *(claim(state, None, uniform_title="Census", uniform_qualifiers=("1980",)) for state in ("Ohio", "Utah"))
    ),
    "issues catalogued as books": ("a b", *[claim("Concrete", subtitle="quarterly report")] * 2),
    "sheets of a series": ("a b", *[claim("Forest", SURVEY, subtitle="inch series", content=ContentType.MAP)] * 2),
    "a heading that names the original's language": (
        "a a a",
        *(claim(title, None, "ara", uniform_title="Quran") for title in ("Quran", "Mushaf")),
        claim("Quran", None, "ara", uniform_title="Quran", is_translation=True),
    ),
    "a heading with no author": ("a a", claim("Geat", None, uniform_title="Beowulf"),
                                 mention("Beowulf", by=None, uniform_title="Beowulf")),
    "introductions": ("a b", mention("Introduction"), mention("Introduction")),
}  # fmt: skip
CLAIMS = [each for _, *claims in CASES.values() for each in claims]


@pytest.mark.parametrize("case", CASES)
def test_claims_are_placed(case):
    expected, *claims = CASES[case]

    assert shape(placed(*claims)) == expected


def test_keys_are_few_and_short():
    keys = blocking_keys(claim("long " * 900, uniform_title="wide " * 900, parallel_titles=("да " * 900,)))

    assert len(keys) == 3
    assert max(map(len, keys)) <= 120


def test_claims_that_no_key_connects_share_no_label():
    sets = {index: number for number, members in enumerate(connected(CLAIMS)) for index in members}
    owners = {}
    for index, placement in enumerate(place(CLAIMS)):
        for label in filter(lambda label: label is not None, placement):
            assert owners.setdefault(label, sets[index]) == sets[index]


TANGLED = st.builds(
    claim,
    title=st.sampled_from(["Zauberberg", "Magic mountain", "Poems", "?"]),
    by=st.sampled_from(["Mann, Thomas", "Mann, T.", "Mann, Theo", None]),
    language=st.sampled_from(["ger", "eng", "fre", None]),
    is_main=st.booleans(),
    people=st.lists(
        st.tuples(st.sampled_from(["Ash, Jo", "Ash, J.", "Ash, Jim", "Elm, Al"]), st.sampled_from(["trl", "ctb"])),
        max_size=2,
    ),
    subtitle=st.sampled_from([None, "a novel", "a play", "snow", "snow and ice", "snow and fire"]),
    uniform_title=st.sampled_from([None, "Zauberberg", "Magic mountain"]),
    parallel_titles=st.sampled_from([(), ("Гора",)]),
    is_translation=st.booleans(),
    original_language=st.sampled_from([None, "ger", "eng"]),
    year=st.sampled_from([None, 1924, 1927]),
)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(TANGLED, min_size=2, max_size=12), st.randoms(use_true_random=False))
def test_order_does_not_matter_and_each_work_has_one_original(claims, random):
    order = random.sample(range(len(claims)), len(claims))
    shuffled = dict(zip(order, placed(*(claims[index] for index in order)), strict=True))
    placements = placed(*claims)

    assert shape(shuffled[index] for index in range(len(claims))) == shape(placements)
    originals = dict(placements)
    assert all(originals[work] == original and originals.get(original) is None for work, original in placements)
