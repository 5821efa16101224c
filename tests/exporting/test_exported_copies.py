"""Whether an export gives each copy as it is now, and can be read back."""

import csv
import io

import pytest

from stackroom.formats.reading import read_file
from stackroom.formats.spreadsheets.exported_copies import read_exported_copies
from support.records import minimal, record

LAYOUT = "977 barcode=z library=y price=p"
RECORDS = [
    record("1", "Emma", "952 __$aMAIN$pB1$g12.50$yXYZ$71", "952 __$aMAIN$pB2$yBK$01"),
    record("1", "Emma", "999 __$aQA1$wLC$iB1$lSTACKS$mMAIN$p12.50$tBOOK$rN"),
    record("1", "Emma", "945 __$aQA1$iB1$lMAIN$s-$t1$p12.50"),
    record("1", "Emma", "852 __$aMAIN$80", "876 __$80$pB1$c12.50"),
    record("1", "Emma", "977 __$zB1$yMAIN$p12.50"),
    minimal("1", "200 Emma|910 $A0$B7$HB1$DMAIN$E12.50"),
    minimal("1", "200 Emma|995 $bMAIN$fB1$p12.50"),
]


async def export(library, format, client):
    headers = {"Authorization": f"Bearer {client.token}"} if client.token else {}
    return await library.http.get(f"/exports/{format}", headers=headers)


def read_back(library, response):
    (path := library.folder / "export").write_bytes(response.content)
    (entry,) = read_file(path)
    return {it.barcode: it for it in entry.description.copies}


@pytest.mark.parametrize("source", RECORDS, ids=["Koha", "Symphony", "Sierra", "holdings", "given", "IRBIS", "UNIMARC"])
async def test_copies_are_read_back_with_what_the_desk_has_done(library, source):
    branch = await library.branch(code="MAIN")
    await library.import_records(source, copies=LAYOUT)
    listed = read_back(library, await export(library, "marc", library.admin))
    await library.admin.do("itemMarkLost", input={"barcode": "B1", "libraryId": branch})
    instance = await library.instance("1", "id")
    await library.admin.create("item", instanceId=instance, libraryId=branch, barcode="N1", accessionNumber="A-9")

    copies = read_back(library, await export(library, "marc", library.admin))

    assert (copies["B1"].status, copies["B1"].price, copies["N1"].accession_number) == ("lost", "12.50", "A-9")
    assert (copies["B1"].is_for_loan, copies["B1"].item_type) == (listed["B1"].is_for_loan, listed["B1"].item_type)
    assert copies.get("B2") == listed.get("B2")
    (row,) = csv.DictReader(io.StringIO((await export(library, "csv", library.admin)).text))
    in_csv = [(it.barcode, it.status, it.library) for it in read_exported_copies(row)]
    assert in_csv == [("B1", "lost", "MAIN"), ("N1", "available", "MAIN")]
    shown = await export(library, "marc", library.guest)
    assert (b"Emma" in shown.content, b"12.50" in shown.content) == (True, False)
