"""What leaves the catalogue, and whether it can be read back."""

import csv
import io
import json

import pymarc
import pytest
import rdflib

from stackroom.app.http import export_download
from stackroom.formats.reading import read_file
from support.command import stackroom
from support.records import minimal, record

ISBN = "9780141439587"


@pytest.fixture
async def download(library):
    return lambda path, by=library.admin: library.http.get(
        path, headers={"Authorization": f"Bearer {by.token}"} if by.token else {}
    )


def lines(response):
    """Each record's fields, as text."""
    assert response.status_code == 200, response.text
    return [[str(field) for field in it.fields] for it in pymarc.MARCReader(response.content)]


def read_back(library, response):
    path = library.folder / "export"
    path.write_bytes(response.content)
    return [entry.description for entry in read_file(path)]


async def test_unedited_records_keep_their_fields_though_they_share_a_work(library, download):
    await library.import_records(
        record("1", "Emma", "650 _0$aCourtship.", "852 __$aMain$p1$zSigned", "999 __$aLocal"),
        record("2", "Emma", "520 __$aA match-maker.", "700 1_$aLind, Greta,$eillustrator."),
    )
    before = lines(await download("/exports/marc"))
    assert {r"=999  \\$aLocal", r"=852  \\$aMain$p1$zSigned"} < {*before[0]}
    assert not any("Lind" in line or "match-maker" in line for line in before[0])

    await library.admin.do("workUpdate", id=await library.instance("1", "work { id }"), input={"date": "1815"})

    assert lines(await download("/exports/marc")) == before


async def test_edits_and_present_copies_are_applied(library, download):
    fields = (
        "020 __$a0439023483",
        "260 __$aLeeds :$bOwl,$c1999.",
        "650 _0$aCourtship.",
        "650 _0$aEngland.",
        "999 __$aLocal",
    )
    await library.import_records(
        record("1", "Emmma", *fields, "852 __$aMain$p1$zSigned", "852 __$aMain$p2", author="Lynd, G.")
    )
    it = await library.instance("1", "id items { nodes { id } } work { id principalAgent { id } subjects { id } }")
    admin, work = library.admin, it["work"]
    await admin.do(
        "instanceUpdate",
        id=it["id"],
        input={"title": "Emma", "place": "York", "identifiers": [{"kind": "ISBN", "value": ISBN}]},
    )
    await admin.do("workUpdate", id=work["id"], input={"summary": "A match-maker."})
    await admin.do("agentUpdate", id=work["principalAgent"], input={"name": "Lind, Greta"})
    await admin.do("subjectUpdate", id=work["subjects"][0], input={"label": "Wooing"})
    await admin.do("itemUpdate", id=it["items"][0], input={"callNumber": "823 AUS"})
    await admin.do("itemDelete", id=it["items"][1])
    added = await library.copy(await library.branch(), instanceId=it["id"])

    (now,) = read_back(library, await download("/exports/marcxml"))

    assert (now.title, now.place, now.imprints[0].publisher, now.work.summary) == (
        "Emma",
        "York",
        "Owl",
        "A match-maker.",
    )
    assert [one.value for one in now.identifiers if one.kind == "isbn"] == [ISBN]
    assert [(one.name.text, one.is_principal) for one in now.work.credits] == [("Lind, Greta", True)]
    assert {one.path for one in now.work.subjects} == {("Wooing",), ("England",)}
    assert [(one.barcode, one.call_number) for one in now.copies] == [("1", "823 AUS"), (added.barcode, None)]
    (text,) = map("\n".join, lines(await download("/exports/marc")))
    assert "$zSigned" in text
    assert "$aLocal" in text


ARTICLE = {
    "type": "article-journal", "title": "Tides & {time} at 100%", "container-title": "Harbour Notes", "volume": "4",
    "issue": "2", "page": "10-19", "ISSN": "0028-0836", "DOI": "10.1000/a_b", "issued": {"date-parts": [[2001]]},
    "author": [{"family": "Łind", "given": "Greta"}, {"literal": "Salt and Sea"}], "language": "de",
    "keyword": "tides; clocks", "abstract": "High water.", "publisher": "Owl",
}  # fmt: skip


@pytest.mark.parametrize("format", ["marc", "marcxml", "ris", "bibtex", "csl"])
async def test_an_article_reads_back_the_same(library, download, format):
    await library.import_files(json.dumps([ARTICLE]))
    (given,) = [entry.description for entry in read_file(library.folder / "file1")]

    (now,) = read_back(library, await download(f"/exports/{format}?query=tides"))

    for name in ("title", "year", "host", "dois", "imprints", "pages", "formats"):
        assert getattr(now, name) == getattr(given, name)
    assert (now.work.credits, now.work.languages) == (given.work.credits, given.work.languages)
    assert {it.path for it in now.work.subjects} == {("tides",), ("clocks",)}


async def test_unimarc_stays_unimarc_with_its_edits(library, download):
    fields = "101 fre", "200 Emmma$fJane Austen", "700 Austen$bJane$4070", "995 $bMain$f1", "999 Local"
    await library.import_records(minimal("1", "|".join(fields)))
    id = await library.instance("1", "id")
    await library.admin.do("instanceUpdate", id=id, input={"title": "Emma"})
    added = await library.copy(await library.branch(), instanceId=id)

    response = await download("/exports/marc")

    assert {r"=200  \\$aEmma$fJane Austen", r"=999  \\$aLocal"} < {*lines(response)[0]}
    assert [it.barcode for it in read_back(library, response)[0].copies] == ["1", added.barcode]


async def test_copies_that_do_not_fit_in_iso_2709_follow_in_holdings_records(library, download):
    barcodes = [f"b{number:04}" for number in range(450)]
    copies = (f"852 __$aMain$h{'Annual report ' * 16}{barcode}$p{barcode}" for barcode in barcodes)
    await library.import_records(record("1", "Reports", *copies))
    response = await download("/exports/marc")
    (path := library.folder / "reports.mrc").write_bytes(response.content)

    entry, *holdings = read_file(path)

    assert "stackroom-left-out" not in response.headers
    assert (entry.description.title, entry.description.copies) == ("Reports", ())
    assert [copy.barcode for it in holdings for copy in it.holdings.copies] == barcodes


async def test_a_record_too_long_for_iso_2709_is_reported(library, download):
    await library.import_records(record("1", "Emma", "500 __$a" + "é" * 5_000), record("2", "Kim"))
    response = await download("/exports/marc")
    assert [it.title for it in read_back(library, response)] == ["Kim"]
    assert response.headers["stackroom-left-out"] == f"1; {await library.instance('1', 'id')}"
    assert len(read_back(library, await download("/exports/marcxml"))) == 2


@pytest.mark.parametrize("piece", ["Tale nº {} / Greta Lind -- ", "Tale nº {} of the sea--", "$tTale nº {} /$rLind --"])
async def test_long_notes_go_out_as_several_fields_that_read_back_the_same(library, download, piece):
    contents = "".join(piece.format(f"{at} {'é' * 80}") for at in range(120)).rstrip(" -")
    summary = " ".join(f"Wave {at} breaks." for at in range(1_500))
    notes = f"505 0_{'' if piece[0] == '$' else '$a'}{contents}", f"520 __$a{summary}"
    await library.import_records(record("1", "Tales", *notes))
    (whole,) = read_back(library, await download("/exports/marcxml"))

    assert read_back(library, await download("/exports/marc")) == [whole]
    assert len(whole.contained) == 120


async def test_a_generated_record_brings_back_its_citations_and_formats(library, download):
    preprint = {"type": "article", "title": "Ebb", "DOI": "10.1000/ebb", "reference": [{"DOI": ARTICLE["DOI"]}]}
    await library.import_files(json.dumps([preprint, {"type": "paper-conference", "title": "Flow"}, ARTICLE]))
    given = [entry.description for entry in read_file(library.folder / "file1")]

    now = {it.title: it for it in read_back(library, await download("/exports/marc"))}

    assert [it.value for it in now["Ebb"].cites] == [ARTICLE["DOI"]]
    assert [now[it.title].formats for it in given] == [it.formats for it in given]
    assert "Conference paper" in now["Flow"].formats


async def test_a_download_holds_what_the_search_and_its_filter_found(library, download):
    await library.import_records(
        record("1", "Emma", "520 __$a=1+1", year=1999, author="A"),
        record("2", "Emma", year=1950, author="A"),
        record("3", "Kim", year=1999),
    )
    path = await library.search(
        "emma", "downloadPath(format: CSV)", filter={"yearFrom": 1990}, facets={"FORMAT": ["Book"]}
    )
    rows = csv.DictReader(io.StringIO((await download(path, library.guest)).content.decode("utf-8-sig")))
    assert [(it["title"], it["year"], it["summary"]) for it in rows] == [("Emma", "1999", "'=1+1")]


async def test_only_a_cataloguer_may_pass_the_limit(library, download, monkeypatch):
    monkeypatch.setattr(export_download, "PUBLIC_WORKS", 1)
    await library.import_records(record("1", "Emma"), record("2", "Kim"))
    assert (await download("/exports/csl", library.guest)).status_code == 413
    assert len((await download("/exports/csl", await library.staff(None, "CATALOGUE"))).json()) == 2
    for path in ("/exports/pdf", "/exports/csl?year_from=soon", "/exports/csl?facet.colour=red", "/exports/csl?q=emma"):
        assert (await download(path)).status_code == 400


async def test_a_restricted_address_and_staff_notes_stay_in(library, download):
    url = "https://example.org/secret"
    await library.import_records(record("1", "Emma", f"852 __$aMain$p1$u{url}$xsecret note", f"856 40$u{url}"))
    mode = await library.admin.create("accessMode", name="Members online", kind="TAKE_HOME", online="MEMBERS")
    await library.admin.do(
        "itemUpdate", id=(await library.instance("1", "items { nodes { id } }"))[0], input={"accessModeId": mode}
    )
    for format in ("marc", "marcxml", "csv", "ris", "bibtex", "csl"):
        assert url in (await download(f"/exports/{format}")).text
        text = (await download(f"/exports/{format}", library.guest)).text
        assert "Emma" in text
        assert "secret" not in text
    assert "secret" not in (await download("/exports/bibframe", library.guest)).text
    assert "secret" not in await library.instance("1", "citation(format: RIS)")


@pytest.mark.filterwarnings("ignore:ConjunctiveGraph is deprecated")
@pytest.mark.parametrize(("format", "syntax"), [("bibframe", "turtle"), ("jsonld", "json-ld")])
async def test_bibframe_holds_the_works_found(library, download, format, syntax):
    await library.import_records(record("1", "Emma"), record("2", "Kim"))
    graph = rdflib.Graph().parse(data=(await download(f"/exports/{format}?query=kim")).text, format=syntax)
    assert {"Emma", "Kim"} & {*map(str, graph.objects())} == {"Kim"}


async def test_citations_are_batched(library):
    await library.import_records(*(record(str(at), f"Title {at}") for at in range(1, 6)))
    await library.admin.create("work", title="Unpublished")
    counts = []
    for first in (2, 6):
        with library.statements() as sent:
            cited = await library.guest.get(f"{{ works(first: {first}) {{ nodes {{ citation(format: CSL_JSON) }} }} }}")
        counts.append(len(sent))
    assert counts[0] == counts[1]
    assert {json.loads(it)[0]["title"] for it in cited} == {"Unpublished", *(f"Title {at}" for at in range(1, 6))}


async def test_the_command_writes_a_search_to_a_file(library, database_url, tmp_path):
    await library.import_records(record("1", "Emma"), record("2", "Kim"))
    arguments = "--data", tmp_path, "--format", "csl", "--search", "kim", "--output", tmp_path / "out.json"
    done = stackroom("export", *arguments, STACKROOM_DATABASE_URL=database_url)
    assert done.returncode == 0, done.stderr
    assert [it["title"] for it in json.loads((tmp_path / "out.json").read_text())] == ["Kim"]
