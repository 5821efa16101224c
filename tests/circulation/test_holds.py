STATE = "status position"


async def test_holds_on_a_work_an_instance_and_a_copy_share_one_queue(library):
    here = await library.branch()
    copy, members = await library.copy(here), [await library.member(here) for _ in range(4)]
    await library.lend(copy, members[3])
    targets = ({"itemId": copy.id}, {"workId": copy.work}, {"instanceId": copy.instance})
    holds = [await library.hold(member, **target) for member, target in zip(members, targets, strict=False)]

    async def positions():
        return [await member.node(hold, "Hold", "position") for member, hold in zip(members, holds, strict=False)]

    assert await positions() == [1, 2, 3]
    await members[0].do("holdPause", id=holds[0])
    assert await library.scan(copy, selection="nextStep hold { id }") == {"nextStep": "HOLD_SHELF", "hold": holds[1]}
    await members[0].do("holdResume", id=holds[0])
    assert await positions() == [1, None, 2]
    assert (await library.try_to_lend(copy, members[0])).error_codes == ["ITEM_UNAVAILABLE"]
    loan = await library.lend(copy, members[1])
    assert await members[1].node(holds[1], "Hold", "status loan { id }") == {"status": "FULFILLED", "loan": loan.id}
    assert await library.guest.node(copy.work, "Work", "availability { copies available waitingHolds }") == {
        "copies": 1,
        "available": 0,
        "waitingHolds": 2,
    }


async def test_cannot_place_a_hold_twice_for_another_or_on_two_things(library):
    here = await library.branch()
    copy, member, other = await library.copy(here), await library.member(here), await library.member(here)
    await library.hold(member, workId=copy.work)
    for input, code in (
        ({"workId": copy.work}, "DUPLICATE"),
        ({"workId": copy.work, "itemId": copy.id}, "INVALID"),
        ({}, "INVALID"),
        ({"itemId": copy.id, "cardNumber": other.card}, "NOT_FOUND"),
    ):
        assert (await member.attempt("holdPlace", input={"cardNumber": member.card, **input})).error_codes == [code]


async def test_a_hold_on_a_work_can_take_chosen_translations_and_formats(library):
    admin, here = library.admin, await library.branch()
    original = await admin.create("work", title="Der Berg")
    french, english = [
        await admin.create("work", title=code, translationOfId=original, languages=[code]) for code in ("fre", "eng")
    ]
    copies = [
        await library.copy(here, workId=work, edition={"formats": [form]})
        for work, form in ((french, "Book"), (english, "DVD"), (original, "DVD"), (english, "Book"))
    ]
    await library.hold(await library.member(here), workId=original, translationLanguages=["en"], formats=["Book"])
    assert [await library.scan(copy) for copy in copies] == ["RESHELVE"] * 3 + ["HOLD_SHELF"]


async def test_a_copy_that_cannot_be_lent_fills_no_hold(library):
    here = await library.branch()
    mode = await library.admin.create("accessMode", name="Here only", kind="READING_ROOM")
    copy, member = await library.copy(here, accessModeId=mode), await library.member(here)
    await library.hold(member, workId=copy.work)
    assert await library.scan(copy) == "RESHELVE"
    refused = await member.attempt("holdPlace", input={"cardNumber": member.card, "itemId": copy.id})
    assert refused.error_codes == ["NOT_FOR_LOAN"]


async def test_a_copy_travels_to_its_hold_and_the_pickup_period_starts_on_arrival(library):
    library.set_time("2027-01-01T12:00:00+00:00")
    home, pickup, third = [await library.branch(name) for name in ("Home", "Pickup", "Third")]
    copy, member = await library.copy(home), await library.member(pickup)
    hold = await library.hold(member, workId=copy.work)
    told = "nextStep item { destination { name } } hold { status pickUpBy }"
    on_its_way = {"nextStep": "SEND", "item": "Pickup", "hold": {"status": "IN_TRANSIT", "pickUpBy": None}}
    assert await library.scan(copy, home, told) == await library.scan(copy, third, told) == on_its_way

    library.pass_time(days=10)
    ready = {
        "nextStep": "HOLD_SHELF",
        "item": "Pickup",
        "hold": {"status": "READY", "pickUpBy": "2027-01-18T23:59:59+00:00"},
    }
    assert await library.scan(copy, pickup, told) == ready
    library.pass_time(days=1)
    assert await library.scan(copy, pickup, told) == ready

    library.pass_time(days=7)
    await library.sweep()
    assert await member.node(hold, "Hold", "status") == "EXPIRED"
    assert await member.get("{ viewer { notifications { nodes { kind } } } }") == ["HOLD_EXPIRED", "HOLD_READY"]
    assert await library.guest.node(copy.id, "Item", "status destination { name }") == {
        "status": "IN_TRANSIT",
        "destination": "Home",
    }
    assert await library.scan(copy, home) == "RESHELVE"


async def test_on_cancellation_the_copy_passes_on_and_is_never_ready_while_it_travels(library):
    home, pickup = await library.branch("Home"), await library.branch("Pickup")
    copy, members = await library.copy(home), [await library.member(pickup) for _ in range(3)]
    holds = [await library.hold(member, workId=copy.work) for member in members]
    await library.scan(copy, home)
    await members[0].do("holdCancel", id=holds[0])
    assert await members[1].node(holds[1], "Hold", "status") == "IN_TRANSIT"
    await library.scan(copy, pickup)
    await members[1].do("holdCancel", id=holds[1])
    assert await members[2].node(holds[2], "Hold", "status") == "READY"
    assert (await members[1].attempt("holdCancel", id=holds[1])).error_codes == ["INVALID"]
    assert (
        await members[2].do("holdUpdate", "hold { status }", id=holds[2], input={"pickupLibraryId": home})
        == "IN_TRANSIT"
    )


async def test_lending_another_matching_copy_fills_the_hold_and_frees_the_first(library):
    here = await library.branch()
    first, member = await library.copy(here), await library.member(here)
    hold = await library.hold(member, workId=first.work)
    await library.scan(first)
    await library.lend(await library.copy(here, workId=first.work), member)
    assert await member.node(hold, "Hold", "status") == "FULFILLED"
    assert await library.guest.node(first.id, "Item", "status") == "AVAILABLE"


async def test_a_hold_past_its_last_useful_date_gets_no_copy(library):
    library.set_time("2027-01-01T12:00:00+00:00")
    here = await library.branch()
    copy, member = await library.copy(here), await library.member(here)
    hold = await library.hold(member, workId=copy.work, neededUntil="2027-01-02")
    library.pass_time(days=2)
    assert await library.scan(copy) == "RESHELVE"
    await library.sweep()
    assert await member.node(hold, "Hold", "status") == "EXPIRED"


async def test_the_pull_list_has_one_copy_a_hold_in_shelf_order(library):
    admin, here, there = library.admin, await library.branch(), await library.branch("There")
    room = await admin.create("room", name="Stacks", floorId=await admin.create("floor", libraryId=here, name="Ground"))
    late, early = [
        await library.copy(here, shelfId=await admin.create("shelf", roomId=room, code=code)) for code in "BA"
    ]
    await library.copy(here, instanceId=late.instance)
    await library.copy(there, instanceId=early.instance)
    member = await library.member(here)
    for copy in (late, early):
        await library.hold(member, workId=copy.work)

    pull = """query($at: ID!, $after: String) { pullList(libraryId: $at, first: 1, after: $after) {
        nodes { barcode } pageInfo { endCursor } totalCount } }"""
    page = await admin.get(pull, at=here)
    assert (page["nodes"], page["totalCount"]) == ([early.barcode], 2)
    assert (await admin.get(pull, at=here, after=page["pageInfo"]))["nodes"] == [late.barcode]
    assert (await admin.get(pull, at=there))["nodes"] == []
    assert (await member.run(pull, at=here)).error_codes == ["FORBIDDEN"]


async def test_loans_and_renewals_are_cut_short_for_a_reservation(library):
    library.set_time("2027-01-01T12:00:00+00:00")
    here = await library.branch()
    copy, planner, other = await library.copy(here), await library.member(here), await library.member(here)
    period = {"itemId": copy.id, "startsAt": "2027-01-10T09:00:00Z", "endsAt": "2027-01-12T09:00:00Z"}
    reservation = await planner.do(
        "reservationPlace", "reservation { id }", input=period | {"cardNumber": planner.card}
    )
    assert (await other.attempt("reservationPlace", input=period | {"cardNumber": other.card})).error_codes == [
        "ITEM_UNAVAILABLE"
    ]

    loan = await library.lend(copy, other)
    assert loan.due == "2027-01-10T09:00:00+00:00"
    assert (await other.attempt("loanRenew", id=loan.id)).error_codes == ["ITEM_UNAVAILABLE"]
    await library.scan(copy)
    library.pass_time(days=10)
    assert (await library.try_to_lend(copy, other)).error_codes == ["ITEM_UNAVAILABLE"]
    await library.lend(copy, planner)
    assert await planner.node(reservation, "Reservation", "status") == "FULFILLED"


async def test_a_hold_follows_a_merge_and_keeps_its_work_from_being_deleted(library):
    here = await library.branch()
    copy, member, twin = (
        await library.copy(here),
        await library.member(here),
        await library.admin.create("work", title="Emma"),
    )
    await library.hold(member, workId=twin)
    assert (await library.admin.attempt("workDelete", id=twin)).error_codes == ["IN_USE"]
    await library.admin.do("workMerge", id=twin, intoId=copy.work)
    assert await library.scan(copy) == "HOLD_SHELF"
    await member.do("personErase", id=member.person)
    assert await library.guest.node(copy.id, "Item", "status") == "AVAILABLE"


async def test_a_reservation_that_has_begun_outranks_a_hold_and_lengthens_no_loan(library):
    library.set_time("2027-01-01T12:00:00+00:00")
    here = await library.branch()
    copy, planner, waiter = await library.copy(here), await library.member(here), await library.member(here)
    period = {"itemId": copy.id, "startsAt": "2027-01-03T09:00:00Z", "endsAt": "2027-03-20T09:00:00Z"}
    await planner.do("reservationPlace", input=period | {"cardNumber": planner.card})
    hold = await library.hold(waiter, workId=copy.work)
    await library.scan(copy)
    library.pass_time(days=2)
    assert (await library.lend(copy, planner)).due == "2027-01-24T23:59:59+00:00"
    assert await waiter.node(hold, "Hold", "status position") == {"status": "WAITING", "position": 1}


async def test_a_scan_from_days_ago_does_not_take_a_copy_off_the_hold_shelf(library):
    here, there = await library.branch(), await library.branch("There")
    copy = await library.copy(here)
    await library.hold(await library.member(here), workId=copy.work)
    await library.scan(copy)
    assert await library.scan(copy, there, "hold { status }", at="2020-01-01T00:00:00Z") == "READY"
