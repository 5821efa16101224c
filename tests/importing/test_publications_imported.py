"""Kinds of publication, collections and journals, from records."""

import pytest
from sqlalchemy import func, select, update

from stackroom.formats.records import Details, Host
from stackroom.models import tables as db
from stackroom.services.storage import parse_id
from support.bibliographies import crossref, paper, ris
from support.marc_lines import described
from support.records import record

SERIAL = record("j", "Estuaries", "022 __$a0378-5955").replace("nam a", "nas a")
ARTICLES = (
    select(db.Work.title, db.Instance.title, db.Volume.number, db.Issue.number, db.Article.pages)
    .select_from(db.Article)
    .join(db.Work)
    .join(db.Journal, db.Journal.id == db.Article.journal_id)
    .join(db.Instance, db.Instance.id == db.Journal.instance_id)
    .outerjoin(db.Volume, db.Volume.id == db.Article.volume_id)
    .outerjoin(db.Issue, db.Issue.id == db.Article.issue_id)
    .order_by(db.Work.title)
)


def article(number, title, host):
    return record(number, title, f"773 0_{host}").replace("nam a", "nab a")


async def count(library, model):
    return (await library.database.rows(select(func.count()).select_from(model)))[0][0]


@pytest.mark.parametrize(
    ("note", "degree", "institution"),
    [
        ("$aThesis (Ph. D.)--University of Vermont, 1998.", "Ph. D.", "University of Vermont"),
        ("$bM.A.$cMcGill University$d1998.", "M.A.", "McGill University"),
        ("$aZugl.: Kiel, Universität, Diss., 1998", "Diss.", "Kiel, Universität"),
    ],
)
def test_a_dissertation_note_is_taken_apart(note, degree, institution):
    expected = Details("thesis", degree=degree, institution=institution, defence_year=1998)
    assert described(f"502 __ {note}").details == expected


@pytest.mark.parametrize(
    ("note", "grades"),
    [("2_ $a7-9.", (7, 9)), ("__ $aAges 5-8, grades K-3.", (0, 3)), ("8_ $aFor 5th grade.", (5, None)),
     ("1_ $a008-012.", (None, None))],
)  # fmt: skip
def test_school_grades_are_told_from_ages(note, grades):
    details = described(f"521 {note}").details
    assert (details.school_grade, details.last_school_grade, details.category) == (*grades, None)


@pytest.mark.parametrize(
    "where", ["$gVol. 24, no. 3 (Sept. 1998), p. 12-19", "$g24 (1998), 3, S. 12-19", "$q24:3<12$g1998, pp. 12-19"]
)
def test_a_host_entry_gives_volume_issue_and_pages(where):
    host = described(f"773 0_ $tEstuaries.{where}", kind="ab").host
    assert host == Host("Estuaries", volume=24, issue=3, pages="12–19", year=1998)


async def test_records_set_categories_and_an_edit_survives_a_new_version(library):
    def textbook(grade, subject):
        return record("1", "Sums", f"521 2_$a{grade}", f"650 _0$a{subject}$vTextbooks.")

    film = record("2", "Tides", "007 vd cvaizq", "028 42$aTX-1", "505 0_$aEbb -- Flow.", kind="g")
    await library.import_records(textbook(5, "Algebra"), film)
    assert await library.instance("2", "category { name } multimedia { mediaType { name } itemCode }") == {
        "category": "Multimedia",
        "multimedia": {"mediaType": "DVD", "itemCode": "TX-1"},
    }
    edit = {"textbook": {"discipline": "Mathematics"}}
    await library.admin.do("instanceUpdate", id=await library.instance("1", "id"), input=edit)
    await library.import_records(textbook(6, "Geometry"))
    assert await library.instance("1", "category { name } textbook { discipline { name } schoolGrade }") == {
        "category": "Textbook",
        "textbook": {"discipline": "Mathematics", "schoolGrade": 6},
    }


async def test_series_and_sets_become_collections(library):
    await library.import_records(
        record("1", "Silt", "490 1_$aHarbour st. ;$v10", "830 _0$aHarbour studies ;$v10."),
        record("2", "Mud", "440 _0$aHarbour studies,$x0378-5955 ;$vno. 9"),
        record("3", "Works.$nVolume 1", author="Lind, Greta"),
        record("4", "Works.$nVolume 2", author="Lind, Greta"),
        record("5", "Works.$nVolume 1", author="Reed, Tom"),
        record("6", "Emma"),
        record("7", "On mud", "773 0_$tA book of essays$z0306406152$gp. 3-9").replace("nam a", "naa a"),
    )
    shown = "collection { issn members { nodes { title } } }"
    assert await library.instance("1", shown) == {"issn": "0378-5955", "members": ["Mud", "Silt"]}
    sizes = await library.guest.get("{ collections { nodes { members { totalCount } } } }")
    assert (sorted(sizes), await count(library, db.Journal)) == ([1, 2, 2], 0)


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (2, 1, 0)])
async def test_articles_join_one_journal_in_any_order(library, order):
    files = [
        SERIAL,
        "\n\n".join([article("a", "A", "$w(test)j$gv. 3, no. 2, p. 1-9"), article("b", "B", "$tEstuaries$q3:2<10")]),
        crossref(paper("c", title="C", ISSN=["0378-5955"], volume="4", **{"container-title": ["The estuaries"]})),
    ]
    for at in order:
        await library.import_files(files[at])
    assert [*map(tuple, await library.database.rows(ARTICLES))] == [
        ("A", "Estuaries", 3, 2, "1–9"),
        ("B", "Estuaries", 3, 2, "10"),
        ("C", "Estuaries", 4, None, None),
    ]
    assert [await count(library, it) for it in (db.Journal, db.Issue, db.Instance, db.Work)] == [1, 1, 4, 4]
    before = await count(library, db.Change)
    await library.import_files(*files)
    assert await count(library, db.Change) == before


async def test_a_journal_known_from_references_adds_no_work_and_a_correction_moves_its_article(library):
    await library.import_files(ris("A", "JO Estuaries", "VL 3"), article("b", "B", "$tEstuaries$gv. 3"))
    assert [await count(library, it) for it in (db.Journal, db.Work)] == [1, 2]
    await library.import_files(article("b", "B", "$tEstuaries$gv. 5"))
    assert [row[2] for row in await library.database.rows(ARTICLES)] == [3, 5]


async def test_a_held_issue_contains_its_article_and_a_journal_learns_its_title(library):
    await library.import_files(ris("A", "SN 0378-5955", "VL 3", "IS 1-2"))
    held = await library.admin.create("instance", title="Estuaries 3:1-2")
    async with library.database.session() as session, session.begin():
        await session.execute(update(db.Issue).values(instance_id=parse_id(held)[1]))
    await library.import_files(ris("B", "JO Estuaries", "SN 0378-5955", "VL 3", "IS 2"))
    assert await library.guest.node(held, "Instance", "containedWorks { nodes { title } }") == ["B"]
    assert [row[1:4] for row in await library.database.rows(ARTICLES)] == [("Estuaries", 3, 1)] * 2
