import asyncio

import pytest


async def test_a_work_is_created_with_all_its_links(library):
    admin = library.admin
    region = await admin.create("region", name="Russia", language="ru")
    event = await admin.create("event", name="Battle of Borodino", type="battle", regionId=region)
    author = await admin.create("agent", name="Tolstoy, Leo", countryId=region)
    editor = await admin.create("agent", name="Tolstaya, Sofia")
    war, novels = (
        await admin.create("subject", label="War"),
        await admin.create("subject", label="Novels", kind="GENRE"),
    )
    work = await admin.create(
        "work",
        title="  Война и мир ",
        originId=region,
        languages=["rus", "fr"],
        contributions=[{"agentId": editor, "role": "editor"}, {"agentId": author, "isPrincipal": True}],
        subjects=[{"subjectId": war, "relevance": 0.4}, {"subjectId": novels, "relevance": 0.9}],
        regionIds=[region],
        eventIds=[event],
    )

    assert await library.guest.node(
        work,
        "Work",
        """title languages { code } contributions { role agent { name } } principalAgent { country { name } }
        subjects { label } genres: subjects(kind: GENRE) { label } events { region { primaryLanguage { name } } }""",
    ) == {
        "title": "Война и мир",
        "languages": ["rus", "fre"],
        "contributions": [{"role": "aut", "agent": "Tolstoy, Leo"}, {"role": "edt", "agent": "Tolstaya, Sofia"}],
        "principalAgent": "Russia",
        "subjects": ["Novels", "War"],
        "genres": ["Novels"],
        "events": ["Russian"],
    }
    backwards = "works { totalCount } originatedWorks { totalCount } events { totalCount } agents { totalCount }"
    assert set((await library.guest.node(region, "Region", backwards)).values()) == {1}


async def test_an_update_leaves_what_is_absent_and_clears_what_is_null(library):
    work = await library.admin.create("work", title="Emma", year=1815, summary="Matchmaking.", languages=["eng"])
    updated = await library.admin.do(
        "workUpdate",
        "work { title year summary languages { code } }",
        id=work,
        input={"summary": None, "languages": None},
    )
    assert updated == {"title": "Emma", "year": 1815, "summary": None, "languages": []}


async def test_a_refusal_gives_every_cause_and_writes_nothing(library):
    input = {"title": " ", "year": 123456, "summary": "a\0b", "translationOfId": "x", "languages": ["eng", "zz9"]}
    errors = (await library.admin.attempt("workCreate", input=input)).payload["userErrors"]

    assert sorted((".".join(error["field"]), error["code"]) for error in errors) == [
        ("input.languages.1", "INVALID"),
        ("input.summary", "INVALID"),
        ("input.title", "INVALID"),
        ("input.translationOfId", "NOT_FOUND"),
        ("input.year", "INVALID"),
    ]
    assert await library.guest.get("{ works { totalCount } languages { totalCount } }") == {"works": 0, "languages": 0}


async def test_a_new_edition_is_one_mutation_after_a_suggestion(library):
    admin = library.admin
    austen, other = await admin.create("agent", name="Austen, Jane"), await admin.create("agent", name="Tennant, Emma")
    await admin.create("work", title="Emma in Love", contributions=[{"agentId": other}])
    emma = await admin.create("work", title="Emma", contributions=[{"agentId": austen}])
    suggest = "query($t: String, $a: String, $i: String) { workSuggestions(title: $t, author: $a, isbn: $i) { title } }"
    assert await admin.get(suggest, t="EMMA: a novel") == ["Emma", "Emma in Love"]
    assert await admin.get(suggest, t="emma", a="Emma Tennant") == ["Emma in Love", "Emma"]
    assert await admin.get(suggest, a="Jane Austen") == ["Emma"]

    await admin.create(
        "instance",
        title="Emma",
        workId=emma,
        identifiers=[{"kind": "ISBN", "value": "0-14-143958-0"}],
        imprints=[{"publisherName": "Penguin", "revision": 2}],
        formats=["Book"],
    )

    assert await admin.get(suggest, i="0141439580") == ["Emma"]
    assert await library.instance(
        "978-0-14-143958-7", "identifiers { value } imprints { revision publisher { name } } formats { name }"
    ) == {"identifiers": ["9780141439587"], "imprints": [{"revision": 2, "publisher": "Penguin"}], "formats": ["Book"]}


async def test_citations_go_both_ways_and_may_loop(library):
    a, b = [await library.admin.create("work", title=title) for title in "AB"]
    for citing, cited in ((a, b), (b, a), (a, b)):
        await library.admin.do("citationAdd", citingId=citing, citedId=cited)
    await library.admin.do("citationRemove", citingId=b, citedId=a)

    both = "cites { nodes { title } } citedBy { nodes { title } }"
    assert await library.guest.node(b, "Work", both) == {"cites": [], "citedBy": ["A"]}
    assert (await library.admin.attempt("citationAdd", citingId=a, citedId=a)).error_codes == ["INVALID"]
    assert (await library.admin.attempt("citationRemove", citingId=b, citedId=a)).error_codes == ["NOT_FOUND"]


@pytest.mark.parametrize(
    ("noun", "name", "parent"),
    [
        ("region", "name", "parentId"),
        ("work", "title", "translationOfId"),
        ("instance", "title", "translatedFromId"),
        ("agent", "name", "organisationId"),
        ("subject", "label", "broaderIds"),
    ],
)
async def test_cannot_make_a_hierarchy_loop(library, noun, name, parent):
    def under(id):
        return {parent: [id] if parent.endswith("s") else id}

    top = await library.admin.create(noun, **{name: "Top"})
    middle = await library.admin.create(noun, **{name: "Middle"}, **under(top))
    bottom = await library.admin.create(noun, **{name: "Bottom"}, **under(middle))
    for id in (top, bottom):
        assert (await library.admin.attempt(f"{noun}Update", id=top, input=under(id))).error_codes == ["INVALID"]


async def test_cannot_make_a_loop_by_racing(library):
    a, b = [await library.admin.create("subject", label=label) for label in "AB"]
    attempts = [library.admin.attempt("broaderSubjectAdd", subjectId=x, broaderId=y) for x, y in ((a, b), (b, a))]
    assert sorted(result.error_codes for result in await asyncio.gather(*attempts)) == [[], ["INVALID"]]


async def test_a_subject_gathers_its_subtopics_works_once_each(library):
    admin = library.admin
    science = await admin.create("subject", label="Science")
    parents = [await admin.create("subject", label=label, broaderIds=[science]) for label in ("Biology", "Chemistry")]
    narrow = await admin.create("subject", label="Biochemistry", broaderIds=parents)
    await admin.create("work", title="Enzymes", subjects=[{"subjectId": narrow}, {"subjectId": parents[0]}])

    selection = "own: works { totalCount } all: works(includeSubtopics: true) { totalCount nodes { title } }"
    assert await admin.node(science, "Subject", selection) == {"own": 0, "all": {"totalCount": 1, "nodes": ["Enzymes"]}}


async def test_a_new_principal_takes_over(library):
    first, second = [await library.admin.create("agent", name=name) for name in ("Marx, Karl", "Engels, Friedrich")]
    work = await library.admin.create("work", title="Manifest", contributions=[{"agentId": first, "isPrincipal": True}])
    selection = "work { contributions { isPrincipal agent { id } } }"

    added = await library.admin.do("contributionAdd", selection, workId=work, agentId=second, isPrincipal=True)
    assert added == [{"isPrincipal": True, "agent": second}, {"isPrincipal": False, "agent": first}]
    again = await library.admin.do("contributionAdd", selection, workId=work, agentId=second, isPrincipal=True)
    assert again == added
    removed = await library.admin.do("contributionRemove", selection, workId=work, agentId=second)
    assert removed == [{"isPrincipal": False, "agent": first}]


async def test_contained_works_keep_their_order(library):
    a, b, c = [await library.admin.create("work", title=title) for title in "ABC"]
    anthology = await library.admin.create("instance", title="Stories", containedWorkIds=[c, a])
    selection = "instance { containedWorks { nodes { title } } }"
    assert await library.admin.do("containedWorkAdd", selection, instanceId=anthology, workId=b) == ["C", "A", "B"]
    assert await library.admin.do("containedWorkRemove", selection, instanceId=anthology, workId=a) == ["C", "B"]
    assert await library.guest.node(b, "Work", "containedIn { nodes { title } }") == ["Stories"]


async def test_typed_links_are_read_from_both_ends(library):
    admin = library.admin
    novel, film = [await admin.create("work", title=title) for title in ("Emma", "Clueless")]
    await admin.do("workRelationAdd", workId=film, kind="ADAPTATION_OF", relatedId=novel)
    print_, online = [await admin.create("instance", title=title) for title in ("Print", "Online")]
    await admin.do("instanceReferenceAdd", instanceId=print_, kind="OTHER_FORMAT", referencedId=online)

    inverse = await admin.node(novel, "Work", "inverseRelations { nodes { kind work { title } } }")
    assert inverse == [{"kind": "ADAPTATION_OF", "work": "Clueless"}]
    assert await admin.node(online, "Instance", "referencedBy { nodes { instance { title } } }") == ["Print"]
    await admin.do("workRelationRemove", workId=film, kind="ADAPTATION_OF", relatedId=novel)
    assert await admin.node(film, "Work", "relations { totalCount }") == 0


async def test_one_barcode_goes_to_one_copy(library):
    place = await library.admin.create("library", name="Central", timeZone="Europe/Berlin")
    input = {"instanceId": await library.admin.create("instance", title="Emma"), "libraryId": place, "barcode": "007"}
    results = await asyncio.gather(*(library.admin.attempt("itemCreate", input=input) for _ in range(10)))

    assert sorted(result.error_codes for result in results) == [[]] + [["DUPLICATE"]] * 9
    found = await library.guest.get('{ item(barcode: "007") { kind status isDigital library { timeZone } } }')
    assert found == {"kind": "BOOK", "status": "AVAILABLE", "isDigital": False, "library": "Europe/Berlin"}


async def test_cannot_create_a_library_in_an_unknown_time_zone(library):
    result = await library.admin.attempt("libraryCreate", input={"name": "Central", "timeZone": "Mars/Olympus"})
    assert result.payload["userErrors"][0]["field"] == ["input", "timeZone"]


async def test_cannot_delete_a_work_until_its_editions_are_gone(library):
    work = await library.admin.create("work", title="Emma")
    instance = await library.admin.create("instance", title="Emma", workId=work)
    assert (await library.admin.attempt("workDelete", id=work)).error_codes == ["IN_USE"]

    await library.admin.do("instanceDelete", id=instance)
    assert await library.admin.do("workDelete", "deletedId", id=work) == work
    assert await library.guest.node(work, "Work", "title") is None


async def test_names_are_found_by_the_start_of_any_form(library):
    agent = await library.admin.create("agent", name="Brontë, Charlotte", variantNames=["Bell, Currer"])
    find = "query($name: String) { agents(name: $name) { totalCount } }"
    for start, count in {"BRONTE": 1, "bronté, ch": 1, "Charlotte B": 1, "bell": 1, "ronte": 0}.items():
        assert await library.guest.get(find, name=start) == count, start

    await library.admin.do("agentUpdate", id=agent, input={"variantNames": []})
    assert await library.guest.get(find, name="bell") == 0
