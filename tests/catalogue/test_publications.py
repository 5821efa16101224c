"""Theses, textbooks, multimedia, collections and highlights, as a cataloguer makes them."""

import pytest

ISBN = "9780306406157"
FIND = "query($it: String) { instances(identifier: $it) { nodes { title } } }"


async def edition(library, title, **input):
    work = await library.admin.create("work", title=title)
    return await library.admin.create("instance", title=title, workId=work, **input)


async def found(library, text):
    return await library.guest.get(FIND, it=text), await library.search(text)


async def test_a_collection_of_one_needs_no_step_and_keeps_its_id_as_it_grows(library):
    emma = await edition(library, "Emma", identifiers=[{"kind": "ISBN", "value": "0-306-40615-2"}], volume="10")
    alone = await library.guest.node(emma, "Instance", "collection { id }")
    shown = "title isbn members { nodes { title } }"
    assert await library.guest.node(alone, "Collection", shown) == {"title": "Emma", "isbn": ISBN, "members": ["Emma"]}
    assert await library.guest.get("{ collections { totalCount } }") == 0

    await edition(library, "Kim", collectionId=alone, volume="v. 2")
    assert await library.guest.node(alone, "Collection", "members { nodes { title } }") == ["Kim", "Emma"]
    await library.admin.do("instanceUpdate", id=emma, input={"collectionId": None})
    assert await library.guest.node(alone, "Collection", "members { nodes { title } }") == ["Emma"]


async def test_a_collections_isbn_finds_its_member_only_while_there_is_one(library):
    collection = await library.admin.create("collection", title="Novels", isbn="0-306-40615-2")
    emma = await edition(library, "Emma", collectionId=collection)
    assert await found(library, ISBN) == (["Emma"], ["Emma"])
    assert await library.guest.node(emma, "Instance", "isbn") == ISBN

    others = [await edition(library, title, collectionId=collection) for title in ("Kim", "Ulysses")]
    assert await found(library, ISBN) == ([], [])
    assert await library.guest.node(emma, "Instance", "isbn") is None
    for other in others:
        await library.admin.do("instanceDelete", id=other)
    assert await found(library, ISBN) == (["Emma"], ["Emma"])
    await library.admin.do("collectionDelete", id=collection)
    assert await found(library, ISBN) == ([], [])
    assert await library.guest.node(emma, "Instance", "collection { title }") == "Emma"


async def test_merged_collections_share_members_and_ids(library):
    one, other = [await library.admin.create("collection", title=title) for title in ("Classics", "The classiks")]
    await edition(library, "Emma", collectionId=other)
    await library.admin.do("collectionMerge", id=other, intoId=one)
    assert await library.guest.node(other, "Collection", "id members { totalCount }") == {"id": one, "members": 1}
    assert await library.guest.get('{ collections(title: "class") { nodes { id } } }') == [one]
    assert await library.search(None, 'facet(field: COLLECTION, prefix: "cl") { value }') == [one]


async def test_details_set_the_category_and_become_facets(library):
    thesis = await edition(library, "Silt", thesis={"degree": "Ph. D.", "defendedOn": "2019-06-14"})
    await edition(library, "Mud", thesis={"degree": "PhD"}, stockNumber="ST-77")
    await edition(library, "Sums", textbook={"discipline": "Algebra", "schoolGrade": 7, "lastSchoolGrade": 8})
    assert await library.guest.node(
        thesis, "Instance", "category { name } thesis { defenceYear } textbook { schoolGrade }"
    ) == {"category": "Thesis", "thesis": 2019, "textbook": None}
    assert await library.search(None, "facet(field: DEGREE) { value count }") == [{"value": "Ph. D.", "count": 2}]
    assert await library.search(None, "facet(field: CATEGORY) { label }") == ["Thesis", "Textbook"]
    grade = {"facets": [{"field": "SCHOOL_GRADE", "anyOf": ["8"]}]}
    assert await library.search(None, "edges { matchingInstances { title } }", filter=grade) == [["Sums"]]
    assert await library.search("ST-77") == ["Mud"]
    await library.admin.do("instanceUpdate", id=thesis, input={"thesis": None})
    assert await library.search(None, "facet(field: DEGREE) { count }") == [1]


async def test_every_fault_in_the_details_is_reported(library):
    input = {"title": "Sums", "textbook": {"schoolGrade": 5, "lastSchoolGrade": 3}, "collectionId": "nothing",
             "multimedia": {"mediaType": "x" * 201}}  # fmt: skip
    errors = (await library.admin.attempt("instanceCreate", input=input)).payload["userErrors"]
    assert {error["field"][-1] for error in errors} == {"lastSchoolGrade", "collectionId", "mediaType"}
    refused = await library.admin.attempt("collectionCreate", input={"title": "Novels", "issn": "1234-5678"})
    assert refused.error_codes == ["INVALID"]


async def test_highlights_are_listed_while_in_force(library):
    library.set_time("2030-05-10T12:00:00Z")
    east, west = await library.branch("East"), await library.branch("West")
    for title, input in {
        "Old": {"startsOn": "2030-01-01", "endsOn": "2030-05-09"},
        "Today": {},
        "Spring": {"startsOn": "2030-03-01", "libraryId": east},
        "West": {"libraryId": west},
        "New": {"type": "New arrival"},
    }.items():
        await library.admin.create(
            "highlight", instanceId=await edition(library, title), **{"type": "Staff pick", **input}
        )
    picks = """query($at: ID, $after: String) {
        highlights(type: "staff pick", libraryId: $at, first: 1, after: $after) {
        nodes { instance { title } } pageInfo { endCursor } totalCount } }"""
    first = await library.guest.get(picks, at=east)
    second = await library.guest.get(picks, at=east, after=first["pageInfo"])
    assert (first["nodes"], second["nodes"], first["totalCount"]) == (["Today"], ["Spring"], 2)


@pytest.mark.demo
async def test_the_demo_has_a_thesis_with_its_people(library):
    thesis = await library.search(
        "silt", "nodes { instances { nodes { thesis { authors { name } advisers { name } } } } }"
    )
    assert thesis == [[{"authors": ["Marsh, Ida (invented)"], "advisers": ["Reed, Tom (invented)"]}]]
