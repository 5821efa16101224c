from hypothesis import given
from hypothesis import strategies as st

from stackroom.formats.reading import read_file
from stackroom.formats.records import UnreadableFile

HEADERS = ["title,author,year", "Title;ISBN;Copies;Price", "Название\tАвтор\tГод", "surname|card number|birth date"]
PIECES = [*',;\t|"\r\n\0\ufeff= ²', "sep=", "Emma", "Ёлка", "1e999", "NaN", "31/02/2020", "-1", "9" * 30]


@given(
    st.sampled_from(["", *HEADERS]),
    st.lists(st.sampled_from(PIECES), max_size=40).map("".join),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "windows-1251"]),
    st.binary(max_size=8),
)
def test_any_sheet_is_read_or_refused_with_a_cause(tmp_path_factory, header, rows, encoding, junk):
    path = tmp_path_factory.getbasetemp() / "sniffed"
    path.write_bytes(f"{header}\n{rows}".encode(encoding, "replace") + junk)
    try:
        outcome = list(read_file(path))
    except UnreadableFile as refusal:
        outcome = str(refusal)
    assert outcome
