async def test_a_guest_becomes_a_member_and_learns_where_their_topic_stands(library):
    admin = library.admin
    county, abroad = [await admin.create("region", name=name) for name in ("County", "Abroad")]
    town = await admin.create("region", name="Town", parentId=county)
    central = await library.branch(servedRegionIds=[county], membershipMonths=12)
    librarian = await library.staff(central, "MEMBERS", "CATALOGUE")
    science = await admin.create("subject", label="Science")
    birds = await admin.create("subject", label="Birds", broaderIds=[science])
    work = await admin.create("work", title="Finches", subjects=[{"subjectId": birds}])
    instance = await admin.create("instance", title="Finches", workId=work)
    for name, code, copies in (("Ground", "G1", 1), ("Upstairs", "U7", 2)):
        room = await admin.create(
            "room", name="Stacks", floorId=await admin.create("floor", libraryId=central, name=name)
        )
        shelf = await librarian.create("shelf", roomId=room, code=code)
        for _ in range(copies):
            await librarian.create("item", instanceId=instance, libraryId=central, shelfId=shelf)

    application = {"libraryId": central, "givenName": "Ada", "address": "1 High Street", "email": "Ada@example.org"}
    application |= {"cardDelivery": "POST", "password": "a long password"}
    refused = await library.guest.attempt("cardApply", input=application | {"regionId": abroad})
    assert refused.error_codes == ["REGION_NOT_SERVED"]
    reference = await library.guest.do("cardApply", "reference", input=application | {"regionId": town})

    (waiting,) = await librarian.get(
        "{ formSubmissions(status: PENDING) { nodes { id answers { region { parent { name } } } } } }"
    )
    assert (waiting["id"], [region for region in waiting["answers"] if region]) == (reference, ["County"])
    card = await librarian.do("formSubmissionApprove", "membership { cardNumber cardDelivery expiresOn }", id=reference)
    assert card["cardDelivery"] == "POST"
    assert card["expiresOn"]

    library.guest.token = await library.guest.do("signIn", "token", login="ada@example.org", password="a long password")
    me = await library.guest.get("{ viewer { name region { name } memberships { cardNumber } } }")
    assert me == {"name": "Ada", "region": "Town", "memberships": [card["cardNumber"]]}

    where = await librarian.node(
        science, "Subject", "floors { floor { name } copies } shelves(first: 1) { shelf { path } }"
    )
    assert where == {
        "floors": [{"floor": "Upstairs", "copies": 2}, {"floor": "Ground", "copies": 1}],
        "shelves": ["Central, Upstairs, Stacks, U7"],
    }
