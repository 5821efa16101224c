import random
import re

from barcode.charsets.code128 import CODES
from hypothesis import example, given
from hypothesis import strategies as st

from stackroom.formats.shelving.labels import LabelSheet, barcode_label

IN_ORDER = [
    *("001.9 A1", "92 LIN", "823 AUS", "823.08 B2", "823.9 S65", "823.9 S65a", "823.9 S651", "823.9 S7"),
    *("823/.912 W66 v.2", "823.912 W66 v.10", "823.9/14 ROW", "823.92 A1", "FIC S651", "FIC S7", "Q180 .A1"),
    *("QA9 .B3", "qa 76 .A1", "QA76.73.P98 L877 2013", "QA76.73 .P98L88 1999", "QA76.73.P98 L88 2001"),
    *("QA76.8 .A2", "QA276 .B2 no.9", "QA276 .B2 no.11", "QB1 .A1", "REF QA9 .B3", "REF QA76 .A1"),
]
BROWSE = """query($id: ID!, $first: Int) {
    shelfBrowse(itemId: $id, first: $first) { before { callNumber } after { callNumber } } }"""


async def test_call_numbers_are_browsed_in_shelf_order(library):
    here = await library.branch()
    unnumbered = await library.copy(here)
    await library.copy(await library.branch("Other"), instanceId=unnumbered.instance, callNumber="823.9 S66")
    copies = {
        number: (await library.copy(here, instanceId=unnumbered.instance, callNumber=number)).id
        for number in random.Random(1).sample(IN_ORDER, len(IN_ORDER))
    }

    assert await library.guest.get(BROWSE, id=copies[IN_ORDER[0]], first=100) == {"before": [], "after": IN_ORDER[1:]}
    await library.admin.do("itemUpdate", id=unnumbered.id, input={"callNumber": "823.9 S652"})
    assert await library.guest.get(BROWSE, id=unnumbered.id, first=2) == {
        "before": IN_ORDER[5:7],
        "after": IN_ORDER[7:9],
    }


def scanned(label):
    bars = [(int(at), int(width)) for at, width in re.findall(r"M(\d+) 0h(\d+)", label)]
    dark = {at + step for at, width in bars for step in range(width)}
    modules = "".join(str(int(at in dark)) for at in range(min(dark), max(dark) + 1))
    start, *values, check = (CODES.index(it) for it in re.findall(".{11}", modules[:-13]))
    assert check == (start + sum(place * value for place, value in enumerate(values, 1))) % 103
    text, in_pairs = "", start == 105
    for value in values:
        if value == (100 if in_pairs else 99):
            in_pairs = not in_pairs
        else:
            text += f"{value:02}" if in_pairs else chr(value + 32)
    return text


@given(st.text("0199aZ-", min_size=1, max_size=14))
@example("9912345")
def test_bars_read_back_as_the_barcode(barcode):
    assert scanned(barcode_label(LabelSheet.L7160.value, barcode, "", "")) == barcode


async def test_labels_fill_sheets(library):
    here = await library.branch()
    one = await library.copy(here, "<b>ألف ليلة</b>", callNumber="QA76.73.P98 L88", copyNumber="2")
    other = await library.copy(here, "The Symposium")
    document = "query($ids: [ID!]!, $kind: LabelKind!) { labelsPath(itemIds: $ids, kind: $kind, skip: 20) }"

    async def page(kind):
        return (await library.http.get(await library.guest.get(document, ids=[one.id, other.id], kind=kind))).text

    barcodes = await page("BARCODE")
    assert [scanned(it) for it in barcodes.split("<section>")[1:]] == [one.barcode, other.barcode]
    assert "&lt;b&gt;ألف ليلة" in barcodes
    assert re.findall('"auto">(.*?)<', await page("SPINE")) == ["QA", "76.73", ".P98", "L88", "c.2", "S96"]

    for barcode, cause in ((None, "no barcode"), ("Ж1", "Code 128 lacks"), ("x" * 60, "too long")):
        await library.admin.do("itemUpdate", id=one.id, input={"barcode": barcode})
        refused = await library.http.get(f"/labels/barcode?item={one.id}")
        assert (refused.status_code, cause in refused.text) == (400, True)
