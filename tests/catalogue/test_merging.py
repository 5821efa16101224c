from support.records import minimal, record, translation

EDITIONS = "work { id instances { totalCount } }"


def emma(number, *fields, title="Emma"):
    return record(number, title, *fields, author="Austen, Jane")


async def test_a_merged_work_keeps_every_link_and_its_old_id(library):
    admin = library.admin
    agents = [await admin.create("agent", name=name) for name in ("Austen, Jane", "A Lady")]
    kept, gone = [
        await admin.create("work", title=title, year=year, contributions=[{"agentId": agent, "isPrincipal": True}])
        for title, year, agent in zip(("Emma", "Emma: a novel"), (None, 1815), agents, strict=True)
    ]
    study = await admin.create("work", title="A study")
    for citing, cited in ((study, kept), (study, gone), (gone, kept)):
        await admin.do("citationAdd", citingId=citing, citedId=cited)
    await admin.create("instance", title="Emma", workId=gone)

    await admin.do("workMerge", id=gone, intoId=kept)

    selection = """id year variantTitles principalAgent { name } contributions { role }
        citedBy { nodes { title } } cites { totalCount } instances { totalCount }"""
    assert await admin.node(gone, "Work", selection) == {
        "id": kept,
        "year": 1815,
        "variantTitles": ["Emma: a novel"],
        "principalAgent": "Austen, Jane",
        "contributions": ["aut", "aut"],
        "citedBy": ["A study"],
        "cites": 0,
        "instances": 1,
    }
    await admin.do("workMerge", id=gone, intoId=study)
    assert await admin.do("workUpdate", "work { id }", id=gone, input={}) == study
    assert (await admin.attempt("workMerge", id=kept, intoId=gone)).error_codes == ["INVALID"]


async def test_a_translation_can_be_merged_with_its_original_either_way(library):
    for original_survives in (True, False):
        original = await library.admin.create("work", title="Original")
        copy = await library.admin.create("work", title="Copy", translationOfId=original)
        gone, kept = (copy, original) if original_survives else (original, copy)
        assert await library.admin.do("workMerge", "work { translationOf { id } }", id=gone, intoId=kept) is None


async def test_cannot_merge_subjects_into_a_loop(library):
    top = await library.admin.create("subject", label="Top")
    middle = await library.admin.create("subject", label="Middle", broaderIds=[top])
    bottom = await library.admin.create("subject", label="Bottom", broaderIds=[middle])

    assert (await library.admin.attempt("subjectMerge", id=top, intoId=bottom)).error_codes == ["INVALID"]
    merged = await library.admin.do("subjectMerge", "subject { synonyms broader { label } }", id=middle, intoId=bottom)
    assert merged == {"synonyms": ["Middle"], "broader": ["Top"]}


async def test_merging_agents_keeps_the_principal(library):
    gone, kept = [await library.admin.create("agent", name=name) for name in ("Bell, Currer", "Brontë, Charlotte")]
    parts = [{"agentId": gone, "isPrincipal": True}, {"agentId": kept}]
    work = await library.admin.create("work", title="Jane Eyre", contributions=parts)
    await library.admin.do("agentMerge", id=gone, intoId=kept)
    found = await library.guest.node(work, "Work", "contributions { isPrincipal agent { id } }")
    assert found == [{"isPrincipal": True, "agent": kept}]


async def test_an_import_does_not_undo_a_merge_of_works(library):
    await library.import_records(emma("1"), emma("2", title="Miss Woodhouse"))
    kept, gone = [await library.instance(number, "work { id }") for number in "12"]
    await library.admin.do("workMerge", id=gone, intoId=kept)

    await library.import_records(
        emma("2", "250 __$aRevised", title="Miss Woodhouse"), emma("3", title="Miss Woodhouse")
    )

    assert await library.guest.get("{ works { nodes { id title instances { totalCount } } } }") == [
        {"id": kept, "title": "Emma", "instances": 3}
    ]


async def test_an_import_does_not_undo_a_split_of_a_work(library):
    await library.import_records(emma("1"), emma("2"), emma("3"))
    old, moved = await library.instance("1", "work { id }"), await library.instance("3", "id")
    new = await library.admin.do(
        "workSplit",
        "work { id principalAgent { name } }",
        id=old,
        instanceIds=[moved],
        input={"title": "Emma, abridged"},
    )
    assert new["principalAgent"] == "Austen, Jane"

    await library.import_records(emma("3", "250 __$aRevised"), emma("4"))

    assert await library.instance("3", EDITIONS) == {"id": new["id"], "instances": 1}
    assert await library.instance("4", EDITIONS) == {"id": old, "instances": 3}


async def test_an_import_does_not_undo_a_move(library):
    await library.import_records(emma("1"), emma("2"))
    other = await library.admin.create("work", title="Another")
    await library.admin.do("instanceUpdate", id=await library.instance("2", "id"), input={"workId": other})
    await library.import_records(emma("1", "250 __$aRevised"), emma("2", "250 __$aRevised"))
    assert await library.instance("2", EDITIONS) == {"id": other, "instances": 1}


async def test_later_translations_join_an_original_that_was_merged(library):
    await library.import_records(translation("1", "The magic mountain", "eng", "Woods, John E."))
    held = await library.admin.create("work", title="Der Berg")
    await library.admin.do("workMerge", id=await library.instance("1", "work { translationOf { id } }"), intoId=held)
    await library.import_records(translation("2", "La montagne magique", "fre", "Betz, Maurice"))
    assert await library.guest.node(held, "Work", "translations { totalCount }") == 2


async def test_an_import_respects_merged_and_then_split_agents(library):
    def book(number, author):
        return record(number, f"Book {number}", author=author)

    await library.import_records(book("1", "Bell, Currer"), book("2", "Brontë, Charlotte"))
    author = "work { principalAgent { id } }"
    gone, kept = await library.instance("1", author), await library.instance("2", author)
    await library.admin.do("agentMerge", id=gone, intoId=kept)
    await library.import_records(book("3", "Bell, Currer"))
    assert await library.instance("3", author) == kept

    work = await library.instance("1", "work { id }")
    new = await library.admin.do("agentSplit", "agent { id }", id=kept, workIds=[work], input={"name": "Bell, Currer"})
    await library.import_records(book("1", "Bell, Currer") + "\n=250  \\\\$aRevised", book("4", "Bell, Currer"))
    assert [await library.instance(number, author) for number in "1234"] == [new, kept, kept, new]


async def test_an_import_does_not_undo_a_split_of_a_subject(library):
    def book(number, *fields):
        return record(number, f"Book {number}", "650 _0$aScience$xMercury", *fields)

    await library.import_records(book("1"), book("2"))
    old = await library.instance("1", "work { subjects { id } }")
    work = await library.instance("2", "work { id }")
    await library.admin.do("subjectSplit", id=old[0], workIds=[work], input={"label": "Mercury (planet)"})
    await library.import_records(book("2", "520 __$aNow with a summary."))

    found = await library.instance("2", "work { subjects { label broader { label } } }")
    assert found == [{"label": "Mercury (planet)", "broader": ["Science"]}]


async def test_cannot_split_off_what_is_not_there(library):
    work = await library.admin.create("work", title="Emma")
    stranger = await library.admin.create("instance", title="Kim")
    for ids in ([], [stranger]):
        assert (await library.admin.attempt("workSplit", id=work, instanceIds=ids)).error_codes == ["INVALID"]


async def test_a_record_joins_the_work_of_an_author_who_was_merged(library):
    await library.import_records(
        minimal("1", "100 Snodgrass, Quintus|245 Huck"), minimal("2", "100 Snodgrass, Q.|245 Huck")
    )
    gone = await library.instance("1", "work { principalAgent { id } }")
    kept = await library.admin.create("agent", name="Clemens, Sam")
    await library.admin.do("agentMerge", id=gone, intoId=kept)

    for number, author in (("3", "Clemens, Sam"), ("4", "Snodgrass, Q. C."), ("1", "Snodgrass, Quintus")):
        await library.import_records(minimal(number, f"100 {author}|245 Huck|250 Revised"))
    await library.import_records(minimal("5", "100 Clemens, Sam|240 Huck$lGerman|245 Hucks Fahrten"))

    selection = "title principalAgent { id } instances { totalCount } translations { totalCount }"
    assert await library.guest.get(f"{{ works {{ nodes {{ {selection} }} }} }}") == [
        {"title": "Huck", "principalAgent": kept, "instances": 4, "translations": 1},
        {"title": "Hucks Fahrten", "principalAgent": kept, "instances": 1, "translations": 0},
    ]


def version(language):
    return minimal(language, f"100 Lem, S|240 Orig.$l{language}|245 In {language}")


async def test_later_translations_follow_one_that_was_put_under_another_original(library):
    await library.import_records(version("English"), minimal("held", "100 Lem, S|245 Eden|008 pol"))
    english, held = [await library.instance(number, "work { id }") for number in ("English", "held")]
    await library.admin.do("workUpdate", id=english, input={"translationOfId": held})

    for language in ("French", "German"):
        await library.import_records(version(language))

    found = await library.guest.node(held, "Work", "title languages { code } translations { totalCount }")
    assert found == {"title": "Eden", "languages": ["pol"], "translations": 3}
    assert await library.guest.get("{ works { totalCount } }") == 4


async def test_moving_one_translation_of_several_moves_no_other(library):
    await library.import_records(version("English"), version("German"))
    other = await library.admin.create("work", title="Eden")
    english = await library.instance("English", "work { id }")
    await library.admin.do("workUpdate", id=english, input={"translationOfId": other})

    await library.import_records(version("French"))

    originals = [await library.instance(it, "work { translationOf { title } }") for it in ("English", "French")]
    assert originals == ["Eden", "Orig"]
