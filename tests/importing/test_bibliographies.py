"""RIS, BibTeX, CSL-JSON and Crossref JSON, as they become works, instances and citations."""

import gzip
import json
from itertools import permutations

import pytest

from support.bibliographies import crossref, paper, ris
from support.records import record

ABSTRACT = "Tides move silt if p < 0.05."
ONE_ARTICLE = {
    "RIS": ris(
        "Silt & tides", "AU Müller, Jürgen", "AU van Dam, Éva", "PY 2014/02//", "T2 Estuaries", "SN 03785955 (ISSN)",
        "VL 3", "SP 110", "EP 119", "PB Harbour Press", "DO https://doi.org/10.1000/SILT_1", "KW silt\ntides",
        "AB Tides move silt\nif p < 0.05.", "LA English",
    ),
    "BibTeX": r"""% Made by hand
        @string{est = "Estu"}
        @Article{silt, Title = {{S}ilt \& tides}, author = "J{\"u}rgen M\"{u}ller and van Dam, {\'E}va and others",
          % note = {left out,
          year = 2014, month = feb, journal = est # {aries}, issn = {0378-5955}, volume = 3, pages = {110--9},
          publisher = {Harbour Press}, doi = {10.1000/silt\_1}, keywords = {silt, tides},
          abstract = {Tides move \emph{silt}
                      if $p < 0.05$.}, language = {english}}""",
    "CSL-JSON": json.dumps([{
        "type": "article-journal", "title": "Silt & tides", "issued": {"date-parts": [["2014", 2]]}, "volume": 3,
        "author": [{"family": "Müller", "given": "Jürgen"},
                   {"family": "Dam", "given": "Éva", "non-dropping-particle": "van"}],
        "container-title": "Estuaries", "ISSN": "0378-5955", "page": "110-119", "publisher": "Harbour Press",
        "DOI": "10.1000/Silt_1", "keyword": "silt, tides", "abstract": ABSTRACT, "language": "en-GB",
    }]),
    "Crossref": json.dumps({"status": "ok", "message-type": "work", "message": {
        "type": "journal-article", "title": ["<i>Silt</i> &amp; tides"], "issued": {"date-parts": [[None]]},
        "published": {"date-parts": [[2014]]}, "volume": "3", "page": "110-119", "publisher": "Harbour Press",
        "author": [{"family": "Müller", "given": "Jürgen"}, {"family": "van Dam", "given": "Éva"}],
        "container-title": ["Estuaries"], "ISSN": ["0378-5955"], "DOI": "10.1000/silt_1", "language": "en",
        "abstract": "<jats:title>Abstract</jats:title><jats:p>Tides move silt if p &lt; 0.05.</jats:p>",
        "subject": ["silt", "tides"],
    }}),
}  # fmt: skip
ARTICLE = """title year pages extent series publishers { name } formats { name } identifiers { value }
    work { summary languages { code } subjects(kind: KEYWORD) { label } contributions { role agent { name } } }"""
EXPECTED = {
    "title": "Silt & tides",
    "year": 2014,
    "pages": 10,
    "extent": "vol. 3, pp. 110–119",
    "series": ["Estuaries"],
    "publishers": ["Harbour Press"],
    "formats": ["Article"],
    "identifiers": ["10.1000/silt_1"],
    "work": {
        "summary": ABSTRACT,
        "languages": ["eng"],
        "subjects": ["silt", "tides"],
        "contributions": [{"role": "aut", "agent": "Müller, Jürgen"}, {"role": "aut", "agent": "van Dam, Éva"}],
    },
}
SPARSE = ris("Silt & tides", "AU Müller, J.", "DO 10.1000/silt_1", kind="GEN")
MARC = record("m1", "Silt and tides", "024 7_$a10.1000/SILT_1$2doi", author="Müller, Jürgen")


async def citations(library):
    works = await library.guest.get("{ works { nodes { title cites { nodes { title } } } } }")
    return sorted(f"{work['title'][-1]}>{cited[-1]}" for work in works for cited in work["cites"])


async def work_of(library, name):
    return await library.instance(f"10.1000/{name}", "work { id }")


@pytest.mark.parametrize("content", ONE_ARTICLE.values(), ids=ONE_ARTICLE)
async def test_each_format_gives_the_same_article_once(library, content):
    assert await library.import_files(gzip.compress(content.encode())) == {"created": 1}
    assert await library.import_files(content.replace("\n", "\r\n").encode("utf-16")) == {"unchanged": 1}

    assert await library.instance("10.1000/SILT_1", ARTICLE) == EXPECTED
    assert library.notes.lines == []


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("at_once", [True, False])
async def test_a_sparse_entry_takes_nothing_from_a_full_one(library, order, at_once):
    files = [*ONE_ARTICLE.values(), SPARSE][::order]
    for group in [files] if at_once else [[file] for file in files]:
        await library.import_files(*group)

    assert await library.instance("10.1000/silt_1", ARTICLE) == EXPECTED
    assert await library.import_files(*files) == {"unchanged": 5}


@pytest.mark.parametrize("order", [1, -1])
async def test_a_catalogue_record_leads_and_an_entry_fills_its_gaps(library, order):
    files = [MARC, ONE_ARTICLE["RIS"]][::order]
    assert [await library.import_files(file) for file in files] == [{"created": 1}, {"updated": 1}]
    assert await library.import_files(*files) == {"unchanged": 2}
    assert await library.import_files(MARC.replace("and tides", "and the tides")) == {"updated": 1}

    found = await library.instance("10.1000/silt_1", "title year work { summary }")
    assert found == {"title": "Silt and the tides", "year": 2000, "work": ABSTRACT}


async def test_a_corrected_entry_updates_but_a_cataloguers_correction_stays(library):
    await library.import_files(ris("Slit", "AU Lind, Greta", "PY 2001", "T2 Tides"), crossref(paper("a", title="Slit")))
    await library.admin.do("workUpdate", id=await work_of(library, "a"), input={"summary": "Ours"})

    corrected = crossref(paper("a", title="Silt", abstract="Theirs"))
    again = ris("Slit", "AU Lind, G.", "PY 2001", "T2 Tides", "KW mud")
    assert await library.import_files(corrected, again) == {"updated": 2}
    assert await library.instance("10.1000/a", "work { title summary }") == {"title": "Silt", "summary": "Ours"}


async def test_a_hosts_number_links_to_the_host_and_is_not_the_parts_own(library):
    isbn = "SN 978-0-306-40615-7"
    chapters = [ris(title, "AU Lind, Greta", "T2 Coasts", isbn, kind="CHAP") for title in ("Dunes", "Cliffs")]
    assert await library.import_files("".join(chapters), ris("Coasts", isbn, kind="BOOK")) == {"created": 3}

    book = await library.instance("0306406152", "title work { inverseRelations { totalCount } }")
    assert book == {"title": "Coasts", "work": 2}


async def test_a_bibtex_paper_inherits_from_the_volume_that_follows_it(library):
    await library.import_files(
        "@inproceedings{a, title={Dunes}, author={{Coast and Sea Trust}}, crossref={V}, doi={10.1000/a}}\n"
        "@proceedings{v, title={Coasts 1999}, year=1999, editor={Lind, Jr., Per}}"
    )
    assert await library.instance("10.1000/a", "year series work { contributions { role agent { name kind } } }") == {
        "year": 1999,
        "series": ["Coasts 1999"],
        "work": [
            {"role": "aut", "agent": {"name": "Coast and Sea Trust", "kind": "ORGANISATION"}},
            {"role": "edt", "agent": {"name": "Lind, Per, Jr.", "kind": "PERSON"}},
        ],
    }


@pytest.mark.parametrize(
    ("content", "place"),
    [
        (ris("A") + ris("") + ris("C"), "entry 2, line 4: refused: the entry has no title"),
        (ris("A") + ris("C") + "TY  - JOUR\nTI  - Cut sho", "entry 3, line 7: refused: the file is truncated"),
        ("@book{a, title={A}}\n@book{b, title={{B}\n@book{a, title={C}}", "entry 2, line 2: refused: the entry is not"),
        ('[{"title": "A"},\n{"title": "B, "author": [{"family": "X"}]},\n{"title": "C"}]', "entry 2, line 2: refused"),
        ("@book{a, title={A}}\n@book{b, title={B} year=1}\n@book{c, title={C}}", "line 2: refused: a comma is missing"),
        (ris("A").replace("-", "–") + "TI  - B\nER  -\n" + ris("C"), "entry 2, line 4: refused: the entry does not"),
        ('[{"title": "A"}, 7, {"title": "C", "author": 7, "issued": []}]', "entry 2, line 1: refused"),
        ('{"items": [{"title": ["A"]},\n{"title": ["C"]}', "entry 3, line 2: refused: the file is truncated"),
    ],
)
async def test_a_bad_entry_is_named_and_the_rest_are_read(library, content, place):
    assert await library.import_files(content) == {"created": 2, "refused": 1}
    assert place in library.notes.lines[0]
    assert await library.guest.get("{ works { nodes { title } } }") == ["A", "C"]


@pytest.mark.parametrize("order", [*permutations(range(3))])
async def test_references_become_citations_whichever_end_comes_first(library, order):
    files = [
        crossref(paper("a", "B", "c", "a", "never")),
        crossref(paper("b", "a", "c")),
        record("m", "Paper c", "024 7_$a10.1000/C$2doi"),
    ]
    for index in order:
        await library.import_files(files[index])
    assert await citations(library) == ["a>b", "a>c", "b>a", "b>c"]


async def test_a_reference_by_isbn_or_in_running_text_is_a_citation(library):
    references = [{"ISBN": "0-306-40615-2"}, {"unstructured": "Lind, Tides (doi:10.1000/c)."}]
    await library.import_files(
        crossref(paper("a", reference=references), paper("c")),
        ris("Book b", "SN 9780306406157", "CR Lind 2001, DOI 10.1000/a", kind="BOOK"),
    )
    assert await citations(library) == ["a>b", "a>c", "b>a"]


async def test_a_doi_that_a_cataloguer_adds_completes_a_citation_and_meets_its_entry(library):
    await library.import_files(crossref(paper("a", "b")))
    work = await library.admin.create("work", title="Our b")
    instance = await library.admin.create("instance", title="Our b", workId=work)
    await library.admin.do(
        "instanceUpdate", id=instance, input={"identifiers": [{"kind": "DOI", "value": "10.1000/B"}]}
    )
    assert await citations(library) == ["a>b"]

    assert await library.import_files(crossref(paper("b", "a", page="1-4"))) == {"updated": 1}
    assert await library.instance("10.1000/b", "id title pages") == {"id": instance, "title": "Our b", "pages": 4}
    assert await citations(library) == ["a>b", "b>a"]


async def test_a_citation_that_a_cataloguer_removed_stays_removed(library):
    await library.import_files(crossref(paper("a", "b"), paper("b"), paper("c")))
    await library.admin.do("citationRemove", citingId=await work_of(library, "a"), citedId=await work_of(library, "b"))

    assert await library.import_files(crossref(paper("a", "b", "c"), paper("b", page="1-2"))) == {"updated": 2}
    assert await citations(library) == ["a>c"]


@pytest.mark.parametrize("order", [*permutations(range(3))])
async def test_different_dois_are_different_works_and_citations_follow_them(library, order):
    await library.import_files(crossref(paper("x", "a"), paper("y", "b")))
    files = [crossref(paper("a", title="Tides")), crossref(paper("b", title="Tides")), ris("Tides", "AU Lind, Greta")]
    for index in order:
        await library.import_files(files[index])

    query = """{ works(title: "Tides") { nodes {
        instances { nodes { identifiers { value } } } citedBy { nodes { title } } } } }"""
    found = sorted((work["instances"], work["citedBy"]) for work in await library.guest.get(query))
    assert found == [([[]], []), ([["10.1000/a"]], ["Paper x"]), ([["10.1000/b"]], ["Paper y"])]


async def test_two_dois_do_not_meet_in_a_hand_made_work(library):
    agent = await library.admin.create("agent", name="Lind, Greta")
    work = await library.admin.create("work", title="Tides", contributions=[{"agentId": agent, "isPrincipal": True}])
    await library.import_files(crossref(paper("a", title="Tides"), paper("b", title="Tides")))

    works = {await work_of(library, name) for name in "ab"}
    assert len(works) == 2
    assert work in works


async def test_citations_follow_a_merge_and_a_split(library):
    await library.import_files(crossref(paper("a", "b"), paper("b"), paper("c")))
    survivor = await work_of(library, "c")
    await library.admin.do("workMerge", id=await work_of(library, "b"), intoId=survivor)
    assert await citations(library) == ["a>c"]

    instance = await library.instance("10.1000/b", "id")
    await library.admin.do("workSplit", id=survivor, instanceIds=[instance], input={"title": "Paper d"})
    assert await citations(library) == ["a>d"]
