import pytest

from stackroom.formats.identifiers import spellings
from support.marc_lines import described, fixed


def numbers(identifiers):
    return [(each.kind, each.value, each.agency, each.is_valid) for each in identifiers]


class TestNumbers:
    @pytest.mark.parametrize(
        ("lines", "identities"),
        [
            (["001 ocm00000123"], [("123", "ocolc")]),
            (["001 123", "003 OCoLC"], [("123", "ocolc")]),
            (["001 000000077", "003 OCoLC", "035 __ $a(OCoLC)123$z(OCoLC)9"], [("123", "ocolc")]),
            (["001 7", "035 __ $a(OCoLC)123", "035 __ $a(OCoLC)456"], [("123", "ocolc")]),
            (["001  b12 ", "003 VtU", "035 __ $a(DE-605)HT1"], [("b12", "vtu"), ("HT1", "de-605")]),
            (["001 7", "003 SIRSI", "035 __ $a(Sirsi) a7", "035 __ $a8"], []),
        ],
    )
    def test_only_trusted_numbers_identify_a_record(self, lines, identities):
        found = described(*lines)

        assert [(each.value, each.agency) for each in found.identifiers if each.agency and each.is_valid] == identities
        assert spellings(found.control_number) & {(each.kind, each.value) for each in found.identifiers}

    def test_standard_numbers_are_cleaned(self):
        found = described("020 __ $a0385133553 (v. 2) :$z9782266185813", "024 7_ $a10.1000/X$2doi")

        assert numbers(found.identifiers) == [
            ("isbn", "9780385133555", None, True),
            ("isbn", "9782266185813", None, False),
            ("doi", "10.1000/x", None, True),
        ]

    def test_a_reference_has_the_identifiers_of_its_target(self):
        target = described("001 b1", "003 VtU", "010 __ $asn 85001234", "022 __ $a0028-0836", "035 __ $a(OCoLC)ocm012")
        found = described("001 b2", "003 VtU", "780 00 $tPort$x0028-0836$w(DLC)sn 85001234$w(OCoLC)12$wb1")

        assert [(each.kind, set(each.identifiers)) for each in found.references] == [
            ("preceding", set(target.identifiers))
        ]


class TestPublication:
    def test_imprints_dates_and_series(self):
        found = described(
            fixed(),
            "250 __ $a2nd ed.",
            "260 __ $aStowe :$bAsh & Co. ;$aToronto, Ont. :$bElm,$b[s.n.],$c1999, c1950.",
            "490 1_ $aSea tales ;$vno. 3",
            "830 _0 $aSea tales (Stowe) ;$v3.",
            "856 40 $uhttps://example.org/1$ujavascript:alert(1)",
        )

        assert [(each.publisher, each.region[-1]) for each in found.imprints] == [
            ("Ash & Co.", "Vermont"),
            ("Elm", "Ontario"),
        ]
        assert (found.place, found.edition, found.year, found.work.year) == ("Stowe", "2nd ed.", 1999, 1950)
        assert (found.series, found.urls) == (("Sea tales ; no. 3",), ("https://example.org/1",))

    @pytest.mark.parametrize(
        ("extent", "pages"),
        [("xii, 345, [3] p. :", 345), ("1 online resource (iv, 20 pages)", 20), ("3 p. l., 7-352 p.", 352),
         ("2 v. ;", None), ("3 v. p.", None), ("p. 21-30", 10), ("XVI, 529 S.", 529), ("1 sound disc", None)],
    )  # fmt: skip
    def test_pages(self, extent, pages):
        assert described(f"300 __ $a{extent}").pages == pages

    @pytest.mark.parametrize(
        ("kind", "lines", "formats", "content", "item"),
        [
            ("am", ["007 cr", "300 __ $a20 p."], ("Book",), "text", "book"),
            ("am", ["300 __ $a1 online resource"], ("E-book", "Online"), "text", "ebook"),
            ("gm", ["007 vd cvaizq"], ("Video", "DVD"), "moving_image", "dvd"),
            ("im", ["300 __ $a2 discs ;$c4 3/4 in."], ("Audiobook", "CD"), "text", "other"),
        ],
    )
    def test_formats(self, kind, lines, formats, content, item):
        found = described(*lines, "852 __ $aMain", kind=kind)

        assert (found.formats, found.work.content, found.copies[0].kind) == (formats, content, item)


class TestCopies:
    @pytest.mark.parametrize(
        "lines",
        [
            [
                "852 0_ $81$bMain$hPT1$i.L5",
                "852 0_ $82$bEast",
                "876 __ $82$p3",
                "876 __ $81.1$p1",
                "876 __ $81.2$p2$t2",
            ],
            ["852 0_ $aMain$hPT1 .L5", "876 __ $p1", "876 __ $p2$t2", "852 0_ $aEast$p3"],
            ["952 __ $aMain$oPT1 .L5$p1", "952 __ $aMain$bEast$oPT1 .L5$p2$t2", "952 __ $bEast$p3$yBK"],
        ],
    )
    def test_each_barcode_is_a_copy_in_its_library(self, lines):
        assert [(c.library, c.barcode, c.call_number, c.copy_number) for c in described(*lines).copies] == [
            ("Main", "1", "PT1 .L5", None),
            ("Main", "2", "PT1 .L5", "2"),
            ("East", "3", None, None),
        ]

    def test_a_local_note_is_no_copy(self):
        assert described("952 __ $aLibrary has 4 copies.", "852 __ $xcheck").copies == ()
