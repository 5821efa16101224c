import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymarc import Field, Indicators, Subfield

from stackroom.formats.marc.mapping import describe
from stackroom.formats.marc.punctuation import clean
from stackroom.formats.records import Description
from support.marc_lines import AUTHOR, VERMONT, described, fixed, record


def roles(work):
    return [(credit.name.text, credit.role) for credit in work.credits]


class TestTitles:
    @pytest.mark.parametrize(
        ("text", "cleaned"),
        [("Emma /", "Emma"), ("Emma.", "Emma"), ("Life in the U.S.", "Life in the U.S."), ("Why? :", "Why?"),
         ("World War I.", "World War I"), ("Acme, Inc.,", "Acme, Inc."), ("And then ...", "And then ..."),
         ("[Letters].", "Letters"), ("[Oslo :", "Oslo"), ("<<Der>> Hafen", "Der Hafen"), ("\x98The \x9cend", "The end"),
         ("Boston, Mass. :", "Boston, Mass."), ("The Mass.", "The Mass"), ("\u200fبيروت،\u200f", "بيروت")],
    )  # fmt: skip
    def test_punctuation_goes_but_abbreviations_stay(self, text, cleaned):
        assert clean(text) == cleaned

    def test_a_statement_is_divided(self):
        found = described("245 10 $aTides.$nPart 2,$pEbb$h[sound recording] :$ba novel /$cby Lind, G.")

        assert (found.title, found.subtitle, found.responsibility) == ("Tides. Part 2. Ebb", "a novel", "by Lind, G.")
        assert (found.work.title, found.work.parts) == ("Tides", ("Part 2", "Ebb"))

    def test_a_parallel_title_is_no_subtitle(self):
        found = described("245 10 $aLe port$h[microform] =$bThe harbour /$cG. Lind.")

        assert (found.title, found.subtitle, found.variant_titles) == ("Le port", None, ("The harbour",))

    def test_works_with_no_collective_title_are_not_the_first_of_them(self):
        found = described(AUTHOR, "245 10 $aEbb ;$bFlood /$cGreta Lind.")

        assert (found.work.title, [work.title for work in found.contained]) == ("Ebb ; Flood", ["Ebb", "Flood"])

    @pytest.mark.parametrize(
        "lines", [["245 00 $kPapers."], ["245 00 $bPapers"], ["245 00 $a.", "246 3_ $aPapers"], ["130 0_ $aPapers."]]
    )
    def test_a_missing_title_falls_back(self, lines):
        assert describe(record(*lines)).title == "Papers"

    def test_a_title_under_a_damaged_tag_is_salvaged(self):
        assert describe(record("2 4 _1 $aPapers :$ba plan.")).title == "Papers"

    def test_a_record_with_no_title_is_refused(self):
        with pytest.raises(ValueError, match="no title"):
            describe(record(AUTHOR))

    def test_a_uniform_title_keeps_what_tells_works_apart(self):
        film = described("130 0_ $aHarbour (Motion picture : 1940)").work
        poems = described("240 10 $aPoems.$kSelections").work

        assert (film.uniform_title, film.uniform_qualifiers) == ("Harbour", ("Motion picture : 1940",))
        assert (film.is_selection, poems.is_selection) == (False, True)


class TestOtherScripts:
    def test_linked_fields_keep_both_scripts(self):
        found = described(
            "100 1_ $6880-01$aOrlov, Ivan Petrovich.",
            "245 10 $6880-02$aGavan.",
            "650 _4 $6880-03$aPorty.",
            "880 1_ $6100-01/(N$aОрлов, Иван.",
            "880 10 $6245-02/(N$aГавань.",
            "880 _4 $6650-03/(N$aПорты.",
        )
        name = found.work.credits[0].name

        assert (found.title, found.variant_titles, found.work.parallel_titles) == ("Gavan", ("Гавань",), ("Гавань",))
        assert (name.family, name.given, name.patronymic) == ("Orlov", "Ivan", "Petrovich")
        assert (name.variants, found.work.subjects[0].synonyms) == (("Орлов, Иван",), ("Порты",))

    def test_an_unlinked_field_stands_alone(self):
        found = describe(record("880 10 $6245-00$aГавань.", "880 1_ $6700-00$aОрлов, И.", "880 __ $6260-07$bНаука,"))

        assert (found.title, roles(found.work)) == ("Гавань", [("Орлов, И.", "ctb")])
        assert found.imprints[0].publisher == "Наука"


class TestAgents:
    @pytest.mark.parametrize(
        ("dates", "life"),
        [("1901-1980.", (1901, 1980)), ("d. 1603.", (None, 1603)), ("b. 1950", (1950, None)),
         ("384-322 B.C.", (-384, -322)), ("active 1200-1230", (None, None)), ("1966 October 9-", (1966, None))],
    )  # fmt: skip
    def test_dates_give_birth_and_death(self, dates, life):
        name = described(f"100 1_ $aLind, G.,$d{dates}").work.credits[0].name

        assert (name.text, name.born, name.died) == ("Lind, G.", *life)

    def test_a_subordinate_body_knows_its_parent(self):
        name = described("110 1_ $aVermont.$bPort Office,$eissuing body.").work.credits[0].name

        assert (name.text, name.kind, name.parent.text) == ("Vermont. Port Office", "organisation", "Vermont")

    def test_roles_come_from_codes_and_terms(self):
        work = described(AUTHOR, "700 1_ $aAsh, Bo,$eed. and tr.$4trl", "710 2_ $aPort Trust.").work

        assert roles(work) == [("Lind, Greta", "aut"), ("Ash, Bo", "edt"), ("Ash, Bo", "trl"), ("Port Trust", "ctb")]
        assert [credit.is_principal for credit in work.credits] == [True, False, False, False]

    @pytest.mark.parametrize(
        ("statement", "expected"),
        [
            ("Greta Lind ; translated from the Swedish by Bo Ashford.", ["trl"]),
            ("edited and translated by Al and Bo Ashford", ["edt", "trl"]),
            ("translated by Cy Dow, with an introduction by Bo Ashford", ["aui"]),
            ("Bo Ashford ; illustrated by Cy Ashford", ["ctb"]),
            ("Bo Ashford, editor", ["edt"]),
            ("aus dem Schwedischen von Bo Ashford", ["trl"]),
            ("traduit du suédois par B. Ashforde", ["trl"]),
            ("by Ed Dow and Bo Ashford", ["ctb"]),
        ],
    )
    def test_the_title_page_supplies_a_missing_role(self, statement, expected):
        work = described(AUTHOR, f"245 10 $aThe harbour /$c{statement}", "700 1_ $aAshford, Bo.").work

        assert [role for name, role in roles(work) if name == "Ashford, Bo"] == expected

    @pytest.mark.parametrize(
        ("statement", "names"),
        [
            ("translated from the Swedish by Al and Bo Ash.", ["Ash, Al", "Ash, Bo"]),
            ("traducción de Ana Ruiz", ["Ruiz, Ana"]),
            ("fordította Kis Anna", ["Kis, Anna"]),
            ("translated by the author", []),
            ("translated by Acme Language Services", []),
        ],
    )
    def test_a_translator_without_an_entry_is_credited(self, statement, names):
        work = described(AUTHOR, f"245 10 $aThe harbour /$c{statement}").work

        assert (work.is_translation, [name for name, role in roles(work) if role == "trl"]) == (True, names)


class TestTranslations:
    @pytest.mark.parametrize(
        ("line", "title", "language"),
        [
            ("240 10 $aHamnen.$lEnglish.$f1950", "Hamnen", None),
            ("041 1_ $aeng$hswe", None, "swe"),
            ("041 1_ $aengswe", None, "swe"),
            ("765 0_ $tHamnen.$w(OCoLC)5", "Hamnen", None),
            ("700 1_ $iTranslation of:$aLind, Greta.$tHamnen.", "Hamnen", None),
            ("500 __ $aTranslation of: Hamnen. Lund : Ek, 1930.", "Hamnen", None),
            ("546 __ $aTranslated from the Swedish.", None, "swe"),
            ("700 1_ $aAsh, Bo.$4trl", None, None),
        ],
    )
    def test_any_one_sign_is_enough(self, line, title, language):
        found = described(fixed(), AUTHOR, line)
        work = found.work

        assert (work.is_translation, work.uniform_title, work.original_language) == (True, title, language)
        assert (work.languages, found.contained) == (("eng",), ())

    @pytest.mark.parametrize(
        ("line", "kind"),
        [("041 0_ $aengfre", "am"), ("041 1_ $aeng$afre$heng", "am"), ("041 1_ $aeng$jfre$hswe", "gm"),
         ("500 __ $aOriginally published as: The port.", "am"), ("240 10 $aHarbour", "am")],
    )  # fmt: skip
    def test_an_original_is_not_taken_for_one(self, line, kind):
        assert not described(fixed(), AUTHOR, line, kind=kind).work.is_translation

    def test_a_short_fixed_field_leaves_the_rest_to_other_fields(self):
        found = described("008 990101", "041 0_ $aengfre", "260 __ $c1377 [1958]", "044 __ $avtu")

        assert (found.work.languages, found.year, found.region) == (("eng", "fre"), 1958, VERMONT)


class TestSubjects:
    def test_headings_keep_their_subdivisions_and_order(self):
        work = described(
            "650 _0 $aRivers$xPollution.",
            "650 _7 $aRIVERS--Pollution$2fast",
            "600 10 $aLind, Greta,$d1901-1980.$tHamnen$vIndexes.",
            "653 __ $asilt",
            "655 _7 $aEssays.$2lcgft",
        ).work

        assert [(each.path, each.kind, each.scheme, each.relevance) for each in work.subjects] == [
            (("Rivers", "Pollution"), "topic", "lcsh", 1),
            (("Lind, Greta, 1901-1980. Hamnen", "Indexes"), "topic", "lcsh", 0.9),
            (("silt",), "keyword", None, 1),
            (("Essays",), "genre", "lcgft", 1),
        ]

    def test_codes_and_names_give_the_same_region(self):
        found = described(
            fixed(),
            "043 __ $an-us-vt",
            "651 _0 $aVermont$xHistory.",
            "651 _0 $aBurlington (Vt.)",
            "650 _0 $aPorts$zVermont$zBurlington.",
            "650 _0 $aPorts$zNowhere.",
        )

        assert (found.region, found.work.regions) == (VERMONT, (VERMONT, (*VERMONT, "Burlington")))

    def test_two_forms_of_an_event_are_one(self):
        work = described(
            "611 27 $aBattle of Stowe (Vermont : 1777)$2fast", "647 _7 $aBattle of Stowe$c(Vermont :$d1777)$2fast"
        ).work

        assert [(each.type, each.date, each.region) for each in work.events] == [("battle", "1777", VERMONT)]


class TestOtherWorks:
    @pytest.mark.parametrize(
        "note",
        [
            "505 0_ $aPreface -- v. 1. Ebb (3:20) -- v. 2. Flood / Bo Ash.",
            "505 00 $tPreface --$g1.$tEbb$g(3:20) --$g2.$tFlood /$rBo Ash.",
        ],
    )
    def test_contents_are_listed_once_in_order_with_their_authors(self, note):
        found = described(fixed(), AUTHOR, note, "700 12 $aAsh, Bo,$d1950-$tFlood.", "740 02 $aEbb.", "730 02 $aSaga.")

        assert [(work.title, roles(work), work.languages) for work in found.contained] == [
            ("Ebb", [("Lind, Greta", "aut")], ("eng",)),
            ("Flood", [("Ash, Bo", "aut")], ("eng",)),
            ("Saga", [], ("eng",)),
        ]
        assert roles(found.work) == [("Lind, Greta", "aut")]

    def test_a_translated_story_meets_its_heading(self):
        found = described(fixed(), "505 0_ $aThe flood / Bo Ash.", "700 12 $aAsh, Bo.$tFloden.$lEnglish.")

        assert [(w.title, w.uniform_title, w.is_translation) for w in found.contained] == [
            ("The flood", "Floden", True)
        ]

    def test_contents_are_capped(self):
        assert len(described("505 0_ $a" + " -- ".join(f"Song {n}" for n in range(900))).contained) == 500

    @pytest.mark.parametrize(
        ("line", "kind", "relation"),
        [
            ("700 1_ $aLind, Greta.$tHamnen.", "gm", "adaptation_of"),
            ("700 1_ $iAdaptation of (work):$aLind, Greta.$tHamnen.", "am", "adaptation_of"),
            ("700 1_ $iContinuation of:$aLind, Greta.$tHamnen.", "am", "sequel_to"),
            ("600 10 $aLind, Greta.$tHamnen.", "am", "about"),
        ],
    )
    def test_a_source_is_related_and_not_contained(self, line, kind, relation):
        found = described(line, kind=kind)

        assert [(each.kind, each.work.title, each.work.content) for each in found.related] == [
            (relation, "Hamnen", "text")
        ]
        assert (found.contained, found.work.credits) == ((), ())


TAGS = (
    "010 020 024 035 041 043 044 100 110 111 130 240 245 246 260 264 300 490 500 505 600 611 630 647 650 651 653 662 "
)
TAGS += "689 700 710 711 720 730 740 765 776 830 852 876 880 952"
FRAGMENTS = [*" .,:;/=()[]-", "--", " / ", " ; ", " : ", "<<", ">>", "Ann", "Lee", "by", "translated", "Vt.", "1999"]
FRAGMENTS += ["eng", "245-01", "700-00", "880-01", "\u200f", "Translation of:", "Selections", "é", "²"]
texts = st.lists(st.sampled_from(FRAGMENTS), max_size=6).map("".join)
subfields = st.lists(st.builds(Subfield, st.sampled_from("aaabcdehilnpqrttwxz2468"), texts), max_size=5)
indicators = st.builds(Indicators, st.sampled_from(" 012"), st.sampled_from(" 0124"))


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.builds(Field, st.sampled_from(TAGS.split()), indicators, subfields), max_size=12), texts)
def test_any_record_with_a_title_is_described(fields, control):
    built = record("245 00 $aTitle", f"001 {control}", f"008 {control}")
    built.add_field(*fields)

    found = describe(built)

    works = [found.work, *found.contained, *(each.work for each in found.related)]
    assert all(work.title and work.title == work.title.strip() for work in works)
    assert all(sum(credit.is_principal for credit in work.credits) <= 1 for work in works)
    assert all(credit.name.text for work in works for credit in work.credits)
    assert all(all(path) for path in (*found.work.regions, *(heading.path for heading in found.work.subjects)))
    assert msgspec.json.decode(msgspec.json.encode(found), type=Description) == found
