"""Grouping records that say very little, in every order of arrival."""

from itertools import permutations

import pytest

from support.records import minimal

# Each case is the works that its records get, as letters, and the records. "b>a" is a translation of a.
CASES = {
    "two translators": ("a>b c>b", "100 Virgil|245 Aeneid|700 Ciardi, John$etranslator",
                        "100 Virgil|245 Aeneid|700 Pinsky, Robert$etranslator"),
    "two translators and titles": ("a>b c>b", "100 Hugo, V|240 Miserables|245 The wretched|700 Ash, Jo$4trl",
                                   "100 Hugo, V|240 Miserables|245 The victims|700 Elm, Al$4trl"),
    "one translator, once with no language": ("a>b a>b", "100 Hugo, V|240 Cromwell$lEnglish|245 Noll|700 Ash, Jo$4trl",
                                              "100 Hugo, V|240 Cromwell|245 Protector|700 Ash, Jo$4trl"),
    "a 765 title": ("a b>a", "100 Kafka, F|245 Das Schloss", "100 Kafka, F|245 The castle|765 $tDas Schloss"),
    "a translator alone": ("a b>a", "100 Hugo, V|245 Hernani|008 fre", "100 Hugo, V|245 Hernani|700 Ash, Jo$4trl"),
    "a 041 alone": ("a b>a", "100 Hesse, H|245 Demian|008 ger", "100 Hesse, H|245 Demian|041 eng$hger"),
    "a 240 with no language": ("a b>a", "100 Eco, U|245 Numero|008 ita", "100 Eco, U|240 Numero|245 Null|008 ger"),
    "two 240s with no language": ("a>b c>b", "100 Eco, U|240 Numero|245 Zero|008 eng",
                                  "100 Eco, U|240 Numero|245 Null|008 ger"),
    "a longer title under a 240": ("a b>a", "100 Kyd, T|240 Cornelia|245 The tragedy of Cornelia|008 eng",
                                   "100 Kyd, T|240 Cornelia|245 Pompejus Witwe|008 ger"),
    "a 240 in the original's language": ("a a", "100 Eco, U|245 Numero|008 ita",
                                         "100 Eco, U|240 Numero|245 Il giornale|008 ita"),
    "a 240 that is a language": ("a b>a", "100 Eco, U|245 Baudolino|008 ita", "100 Eco, U|240 Dutch|245 Baudolino"),
    "two 240s that are a language": ("a>b c>d", "100 Eco, U|240 Dutch|245 De slinger", "100 Eco, U|240 Dutch|245 Roos"),
    "a 765 number": ("a b>a", "100 Lem, S|245 Glos pana|035 (OCoLC)77", "100 Lem, S|245 Voice|765 $w(OCoLC)77"),
    "a 765 number and a sibling": ("a b>a c>a", "100 Lem, S|245 Glos pana", "100 Lem, S|240 Glos$lGerman|245 Stimme",
                                   "100 Lem, S|240 Glos$lEnglish|245 Voice|765 $w(test)0"),
    "a 765 number and another edition": ("a a b>a", "100 Lem, S|245 Eden|008 pol", "100 Lem, S|245 Eden|008 pol",
                                         "245 Paradise|765 $w(test)0"),
    "a 765 number of a translation": ("a b>a c>a", "245 Eden", "245 Paradies|765 $w(test)0", "245 Ciel|765 $w(test)1"),
    "a 765 number in one language": ("a b>a", "100 Roth, J|245 Hiob|008 eng",
                                     "100 Roth, J|245 Job|008 eng|765 $tHiob$w(test)0"),
    "a 767 number": ("a b>a", "100 Lem, S|245 Glos pana|767 $w(test)1", "100 Lem, S|245 Voice"),
    "765s that point at each other": ("a>b c>d", "245 Tides|765 $w(test)1", "245 Mareas|765 $w(test)0"),
    "an anonymous original": ("a b>a c>a", "245 Njals saga|008 ice", "130 Njals saga.$lEnglish|245 Burnt Njal",
                              "130 Njals saga.$lGerman|245 Njals saga"),
    "an edited anonymous original": ("a b>a", "245 Edda|700 Ash, Jo$eeditor", "245 Lays|765 $tEdda"),
    "two anonymous namesakes": ("a b c>d", "245 Edda|008 ice", "245 Edda|008 ice", "130 Edda.$lEnglish|245 Lays"),
    "an anonymous namesake in translation": ("a b>c", "245 Edda|008 eng", "130 Edda.$lEnglish|245 Lays"),
    "an anonymous study": ("a b>c", "245 Edda :$bcritical essays", "130 Edda.$lEnglish|245 Lays"),
    "versions": ("a>b c>b a>b", "130 Bible.$lEnglish.$sAuthorized.|245 Holy Bible",
                 "130 Bible.$lEnglish.$sDouai.|245 Holy Bible", "130 Bible.$lEnglish.$sAuthorized$f1950|245 Scripture"),
    "versions with no language": ("a b", "130 Bible.$sVulgate|245 Biblia", "130 Bible.$sVetus|245 Biblia"),
    "a study with no main entry": ("a b", "100 Hardy, T|245 Tess", "245 Tess|700 Hardy, T|600 Hardy, T$tTess"),
    "a study under its subject's name": ("a b", "100 Hardy, T|245 Tess", "100 Hardy, T|245 Tess :$bcritical essays"),
    "a text with studies": ("a a", "100 Hardy, T|245 Tess",
                            "100 Hardy, T|245 Tess :$btext and critical essays|600 Hardy, T$tTess"),
    "a film by its medium": ("a b", "100 Puzo, M|245 Omerta", "100 Puzo, M|245 Omerta$h[videorecording]"),
    "a film by its 007": ("a b", "100 Puzo, M|245 Omerta", "007 vd|100 Puzo, M|245 Omerta"),
    "a film by its extent": ("a b", "100 Puzo, M|245 Omerta", "100 Puzo, M|245 Omerta|300 1 videodisc (90 min.)"),
    "a book with a disc": ("a a", "100 Puzo, M|245 Omerta", "007 vd|100 Puzo, M|245 Omerta|300 90 p. +$e1 videodisc"),
    "kings": ("a b b", "100 Henry$bVII|245 Edicts", "100 Henry$bVIII|245 Edicts",
              "100 Henry$bVIII,$cKing of England|245 Edicts"),
    "namesakes with numerals": ("a b", "100 Ford, Henry,$cII|245 Cars", "100 Ford, Henry,$cIII|245 Cars"),
    "a joined particle": ("a a a", "100 Le Guin, Ursula|245 Lavinia", "100 LeGuin, Ursula|245 Lavinia",
                          "100 Ursula K. Le Guin|245 Lavinia"),
    "a joined particle in any case": ("a a a", "100 De Lillo, Don|245 Libra", "100 DeLillo, Don|245 Libra",
                                      "100 DELILLO, DON|245 Libra"),
    "a spaced prefix": ("a a", "100 Mc Ewan, Ian|245 Solar", "100 McEwan, Ian|245 Solar"),
    "surnames that only look joined": ("a b", "100 Lowen, Jo|245 Solar", "100 Owen, Jo|245 Solar"),
    "half a double surname": ("a a", "100 Ortega Gasset, J|245 Goya", "100 Ortega, J|245 Goya"),
    "a surname first, with no comma": ("a a", "100 Mao, Zedong|245 On practice", "100 Mao Zedong|245 On practice"),
    "a forename is no surname": ("a b", "100 Henry James|245 Solar", "100 Henry, Olga|245 Solar"),
    "an abbreviated forename": ("a a", "100 Reade, Charles|245 Hard cash", "100 Reade, Chas.|245 Hard cash"),
    "a description in brackets": ("a a", "100 Austen, J|245 Emma", "100 Austen, J|245 Emma [a novel]"),
    "an article in no stated language": ("a b>a", "100 Sena, J|245 O homem|008 por",
                                         "100 Sena, J|240 O homem$lEnglish|245 The man"),
    "a silent record of a translation": ("a b>a b>a", "100 Kafka, F|245 Der Process",
                                         "100 Kafka, F|245 The trial|765 $tProcess", "100 Kafka, F|245 The trial"),
    "a silent original": ("a b>a", "100 Kafka, F|245 Amerika", "100 Kafka, F|245 Amerika|041 eng$hger"),
    "a silent anonymous original": ("a b>a", "130 Beowulf|245 Beowulf", "130 Beowulf$lEnglish|245 Beowulf"),
    "a 130 with no language": ("a b>a", "245 Kalevala|008 fin", "130 Kalevala|245 Land of heroes|008 eng"),
    "an anonymous 041": ("a b>a", "245 Kalevala|008 fin", "245 Kalevala|041 eng$hfin"),
    "a film by its uniform title": ("a b", "100 Amis, M|245 Money", "100 Amis, M|240 Money (Motion picture)|245 Money"),
    "a microfilm": ("a a", "100 Amis, M|245 Money", "100 Amis, M|245 Money|300 1 microfilm reel"),
    "a study of its own title": ("a b", "100 Amis, M|245 Money", "100 Amis, M|245 Money$ba study|600 Amis, M$tMoney"),
    "an uncertain year": ("a a", "100 Razi, Ali,$dd. 1169 or 70|245 Rain", "100 Razi, Ali, -1170|245 Rain"),
}  # fmt: skip
WORKS = "work { id translationOf { id } }"


async def shape(library, count):
    works = [await library.instance(str(number), WORKS) for number in range(count)]
    letters = {}
    found = " ".join(
        ">".join(letters.setdefault(id, chr(97 + len(letters))) for id in work.values() if id) for work in works
    )
    return found, await library.guest.get("{ works { totalCount } }") - len(letters)


@pytest.mark.parametrize(
    ("case", "order"),
    [
        pytest.param(case, order, id=f"{case} {order or 'together'}")
        for case, (_, *records) in CASES.items()
        for order in (None, *permutations(range(len(records))))
    ],
)
async def test_records_get_the_same_works_in_any_order_and_leave_no_other(library, case, order):
    expected, *lines = CASES[case]
    records = [minimal(str(number), fields) for number, fields in enumerate(lines)]

    for batch in [[records[at]] for at in order] if order else [records]:
        assert await library.import_records(*batch) == {"created": len(batch)}

    assert await shape(library, len(records)) == (expected, 0)


async def test_a_held_original_keeps_its_id_and_loses_a_translation_that_no_longer_links_to_it(library):
    await library.import_records(*(minimal(number, f"245 Voice {number}|765 $w(test)0") for number in "12"))
    await library.import_records(minimal("0", "100 Lem, S|245 Glos"))
    held = await library.instance("0", "work { id }")
    await library.import_records(minimal("0", "100 Lem, S|245 Glos|520 A signal arrives."))
    assert await shape(library, 3) == ("a b>a c>a", 0)

    await library.import_records(minimal("2", "245 Voice 2"))

    assert await shape(library, 3) == ("a b>a c", 0)
    assert await library.instance("0", "work { id title }") == {"id": held, "title": "Glos"}


async def test_a_765_finds_an_original_that_was_made_by_hand(library):
    work = await library.admin.create("work", title="Glos pana")
    isbn = [{"kind": "ISBN", "value": "9780141439518"}]
    await library.admin.create("instance", title="Glos pana", workId=work, identifiers=isbn)

    assert await library.import_records(minimal("0", "100 Lem, S|245 Voice|765 $z9780141439518")) == {"created": 1}

    assert await library.instance("0", "work { translationOf { id } }") == work
    assert await shape(library, 1) == ("a>b", 0)


@pytest.mark.parametrize(
    "dates", [*permutations(("d. 1169 or 70", "-1169 or 1170", "-1170")), *permutations(("1169 or 70-1230", "1170-"))]
)
async def test_an_uncertain_year_makes_one_agent(library, dates):
    for number, each in enumerate(dates):
        await library.import_records(minimal(str(number), f"100 Razi, Ali,$d{each}|245 Book {number}"))
    await library.import_records(minimal("9", "100 Razi, Ali,$d1171-1240|245 Another man's"))

    assert await library.guest.get("{ agents { nodes { works { totalCount } } } }") == [len(dates), 1]


async def test_no_barcode_is_lost_between_852_and_876(library):
    await library.import_records(minimal("0", "245 Maps|852 MAIN$pZ1|852 MAIN$pZ2|876 $pZ3$pZ4|852 MAIN$pZ5|876 $pZ5"))

    assert sorted(await library.instance("0", "items { nodes { barcode } }")) == ["Z1", "Z2", "Z3", "Z4", "Z5"]
