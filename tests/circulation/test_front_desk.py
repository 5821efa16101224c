WORKPLACES = "{ workplaces { library { name } permissions } }"
CARD_STATUS = "query($number: String!) { cardStatus(cardNumber: $number) }"


async def test_workplaces_are_the_libraries_where_the_viewer_has_a_permission(library):
    central, branch = await library.branch(), await library.branch("Branch")
    clerk = await library.staff(branch, "CIRCULATE")

    assert (await clerk.run(WORKPLACES)).payload == [{"library": {"name": "Branch"}, "permissions": ["CIRCULATE"]}]
    assert (await (await library.member(central)).run(WORKPLACES)).payload == []
    assert (await library.guest.run(WORKPLACES)).payload == []
    assert [it["library"] for it in await library.admin.get(WORKPLACES)] == ["Central", "Branch"]


async def test_a_desk_knows_a_card_of_any_library_and_one_that_was_replaced(library):
    member, clerk = (
        await library.member(await library.branch()),
        await library.staff(await library.branch("Branch"), "CIRCULATE"),
    )
    await library.admin.do("cardReplace", membershipId=member.membership, cardNumber="new")

    statuses = [await clerk.get(CARD_STATUS, number=number) for number in ("new", member.card, "other")]

    assert statuses == ["CURRENT", "REPLACED", None]
    assert (await member.run(CARD_STATUS, number="new")).error_codes == ["FORBIDDEN"]


async def test_a_refused_card_leaves_no_person_behind(library):
    here = await library.branch()
    member, clerk = await library.member(here), await library.staff(here, "MEMBERS")
    input = {"libraryId": here, "person": {"givenName": "Ada"}}

    refused = await clerk.attempt("memberRegister", input=input | {"cardNumber": member.card})
    made = await clerk.do("memberRegister", "membership { person { name } }", input=input)

    assert (refused.error_codes, made) == (["DUPLICATE"], "Ada")
    assert await library.admin.get('{ people(search: "Ada") { totalCount } }') == 1


async def test_a_refused_copy_leaves_no_work_behind(library):
    here = await library.branch()
    taken, cataloguer = await library.copy(here), await library.staff(here, "CATALOGUE")
    input = {"libraryId": here, "newWork": {"title": "Flatland", "authors": ["Edwin Abbott"]}}

    refused = await cataloguer.attempt("itemCatalogue", input=input | {"barcode": taken.barcode})
    assert refused.error_codes == ["DUPLICATE"]
    assert await library.admin.get('{ works(title: "Flatland") { totalCount } }') == 0

    made = await cataloguer.do("itemCatalogue", "item { instance { work { title } } }", input=input | {"barcode": "1"})
    assert made == "Flatland"


async def test_cannot_register_or_catalogue_at_another_library(library):
    here, clerk = await library.branch(), await library.staff(await library.branch("Branch"), "MEMBERS", "CATALOGUE")

    member = await clerk.attempt("memberRegister", input={"libraryId": here, "person": {"givenName": "Ada"}})
    copy = await clerk.attempt("itemCatalogue", input={"libraryId": here, "newWork": {"title": "Flatland"}})

    assert member.error_codes == copy.error_codes == ["FORBIDDEN"]
