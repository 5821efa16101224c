"""The readers of bibliographies, on odd values and on damage."""

import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stackroom.formats.bibliographies.entries import dois_in
from stackroom.formats.bibliographies.latex import from_latex
from stackroom.formats.bibliographies.markup import plain, without_markup
from stackroom.formats.bibliographies.names import whole_name
from stackroom.formats.reading import read_file
from stackroom.formats.records import Entry, UnreadableFile
from support.bibliographies import crossref, paper, ris

WRITERS = {
    "RIS": lambda titles: "".join(ris(title, "AU Lind, Greta") for title in titles),
    "BibTeX": lambda titles: "".join(f"@book{{k,\n title = {{{it}}},\n author = {{Greta Lind}}\n}}\n" for it in titles),
    "CSL-JSON": lambda titles: json.dumps([{"title": title} for title in titles], ensure_ascii=False, indent=1),
    "JSON lines": lambda titles: "\n".join(json.dumps(paper("a", title=title), ensure_ascii=False) for title in titles),
    "Crossref": lambda titles: crossref(*(paper("a", "b", title=title) for title in titles)),
}
each_format = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)


@pytest.fixture(scope="module")
def titles_in(tmp_path_factory):
    path = tmp_path_factory.mktemp("bibliographies") / "file"

    def read(content, **options):
        path.write_bytes(content)
        return [it.description.title if isinstance(it, Entry) else it for it in read_file(path, **options)]

    return read


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"Dvo\v{r}\'ak, Mart\'{\i}n, Stra{\ss}e, \L{}\'od\'z, Erd\H{o}s", "Dvořák, Martín, Straße, Łódź, Erdős"),
        (r"50% of R&D in \texttt{C\#}", "50% of R&D in C#"),
        (r"From $5 to $10 for $\alpha$-rays", "From $5 to $10 for α-rays"),
        (r"The {\LaTeX} {\em way}, 1990--99", "The LaTeX way, 1990–99"),
    ],
)
def test_latex_becomes_text(latex, text):
    assert plain(from_latex(latex)) == text


def test_only_real_tags_are_stripped():
    assert without_markup("<p>H<sub>2</sub>O</p><p>if a<b or vector<int> &amp;amp; R&D</p>") == (
        "H2O if a<b or vector<int> & R&D"
    )


@pytest.mark.parametrize(
    ("written", "heading"),
    [
        ("Lind,Greta", "Lind, Greta"),
        ("Greta van der Lind", "van der Lind, Greta"),
        ("Lind GM", "Lind, GM"),
        ("Per Lind Jr.", "Lind, Per, Jr."),
        ("World Tide Organization", "World Tide Organization"),
        ("Friends of Silt,", "Friends of Silt"),
    ],
)
def test_a_name_becomes_a_heading(written, heading):
    assert whole_name(written).text == heading


def test_dois_are_found_in_running_text():
    text = "(see 10.1000/S01(97)2). 10.1000/a,10.1000/b; https://doi.org/10.1000/4:1<2::AID>3.0.CO;2-X."
    assert [it.value for it in dois_in(text)] == [
        "10.1000/s01(97)2", "10.1000/a", "10.1000/b", "10.1000/4:1<2::aid>3.0.co;2-x",
    ]  # fmt: skip


@each_format
def test_a_long_file_is_read_whole(titles_in, write):
    titles = [f"Été {number} " + "long " * (30_000 * (number == 7)) + "end" for number in range(1500)]
    assert titles_in(write(titles).encode()) == titles


@each_format
def test_a_code_page_is_read(titles_in, write):
    assert titles_in(write(["Café society"]).encode("cp1252")) == ["Café society"]
    assert titles_in(write(["Приливы"]).encode("cp1251"), encoding="cp1251") == ["Приливы"]


@each_format
def test_a_terminals_colour_codes_are_dropped(titles_in, write):
    assert titles_in(write(["\x1b[32mTides\x1b[0m"]).encode()) == ["Tides"]


def test_a_coloured_line_of_ris_keeps_its_tag(titles_in):
    assert titles_in(b"TY  - BOOK\n\x1b[32mTI  - Tides\x1b[0m\nER  -\n") == ["Tides"]


@pytest.mark.parametrize("around", ["```json\n%s\n```\n", "// exported today\n%s"])
def test_json_is_read_in_a_fence_or_under_a_comment(titles_in, around):
    assert titles_in((around % WRITERS["CSL-JSON"](["Tides", "Silt"])).encode()) == ["Tides", "Silt"]


@each_format
@given(data=st.data())
def test_damage_to_one_entry_spares_the_others(titles_in, write, data):
    content = write(["First", "Damaged entry", "Last"]).encode()
    at = content.index(b"Damaged") + data.draw(st.integers(0, 13))
    damage = data.draw(st.binary(max_size=6) | st.text('{}[]",\\\n@%$#', max_size=6).map(str.encode))

    titles = titles_in(content[:at] + damage + content[at:])

    assert (titles[0], titles[-1]) == ("First", "Last")
    assert len(titles) >= 3


@each_format
@given(data=st.data())
def test_a_file_cut_anywhere_gives_no_mangled_entry(titles_in, write, data):
    content = write(["First", "Last"]).encode()
    with suppress(UnreadableFile):
        titles = titles_in(content[: data.draw(st.integers(1, len(content)))])
        assert {title for title in titles if isinstance(title, str)} <= {"First", "Last"}
