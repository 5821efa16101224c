"""Branches and other holders, and merging libraries."""

from support.records import record

UNION = record("1", "Emma", "852 __$aAle", "852 __$aBoden", "852 __$aLund", "852 __$aMain$pB1")


async def libraries(library, is_branch):
    document = "query($it: Boolean) { libraries(isBranch: $it) { nodes { code id } } }"
    return {it["code"]: it["id"] for it in await library.guest.get(document, it=is_branch)}


async def test_other_holders_offer_no_pickup_and_fill_no_holds_until_staff_say_so(library):
    await library.import_records(UNION)
    ours, others = await libraries(library, True), await libraries(library, False)
    assert ([*ours], sorted(others)) == (["Main"], ["Ale", "Boden", "Lund"])
    reader = await library.member(ours["Main"])
    hold = {"cardNumber": reader.card, "itemId": (await library.instance("1", "items { nodes { id } }"))[0]}
    assert (await reader.attempt("holdPlace", input=hold)).error_codes == ["NOT_FOR_LOAN"]
    await library.admin.do("libraryUpdate", id=others["Ale"], input={"isBranch": True})
    await library.import_records(UNION)
    refused = await reader.attempt("holdPlace", input=hold | {"pickupLibraryId": others["Lund"]})
    assert refused.error_codes == ["INVALID"]
    await reader.do("holdPlace", input=hold | {"pickupLibraryId": others["Ale"]})
    stranding = await library.admin.attempt("libraryUpdate", id=others["Ale"], input={"isBranch": False})
    assert stranding.error_codes == ["IN_USE"]


async def test_a_merge_moves_everything_and_the_old_code_leads_to_the_survivor(library):
    hours = [{"weekday": "MONDAY", "opens": "09:00", "closes": "17:00"}]
    old = await library.branch("Old", code="OLD", openingHours=[hours[0] | {"opens": "08:00"}])
    new = await library.branch("New", code="NEW", openingHours=hours)
    await library.import_records(record("1", "Emma", "952 __$aOLD$pB1$i7$g5"))
    reader = await library.member(old)
    await library.admin.do("itemCheckOut", input={"barcode": "B1", "cardNumber": reader.card})
    await library.admin.do("libraryMerge", id=old, intoId=new)
    await library.import_records(record("2", "Kim", "952 __$aOLD$pB2"))
    counts = " ".join(f"{name} {{ totalCount }}" for name in ("items", "loans", "memberships"))
    assert await library.admin.node(old, "Library", f"code {counts} openingHours {{ opens }}") == {
        "code": "NEW",
        "items": 2,
        "loans": 1,
        "memberships": 1,
        "openingHours": ["09:00:00"],
    }
    assert [*await libraries(library, None)] == ["NEW"]


async def test_a_merge_is_refused_with_the_numbers_that_clash(library):
    await library.import_records(record("1", "Emma", "952 __$aOLD$pB1$i7", "952 __$aNEW$pB2$i7"))
    ids = await libraries(library, None)
    result = await library.admin.attempt("libraryMerge", id=ids["OLD"], intoId=ids["NEW"])
    assert result.error_codes == ["DUPLICATE"]
    assert (await library.admin.attempt("libraryMerge", id=ids["OLD"], intoId=ids["OLD"])).error_codes == ["INVALID"]
    assert await libraries(library, None) == ids


async def test_a_merge_keeps_the_survivors_policy_and_names_a_member_with_two_cards(library):
    old, new = await library.branch("Old"), await library.branch("New")
    for branch, days in ((old, 7), (new, 14)):
        await library.admin.create("loanPolicy", libraryId=branch, loanDays=days)
    reader = await library.member(old)
    second = await library.admin.create("membership", personId=reader.person, libraryId=new, cardNumber="second")
    refused = await library.admin.attempt("libraryMerge", id=old, intoId=new)
    assert reader.card in refused.payload["userErrors"][0]["message"]
    await library.admin.do("membershipDelete", id=second)
    await library.admin.do("libraryMerge", id=old, intoId=new)
    assert await library.admin.get("{ loanPolicies { nodes { loanDays } } }") == [14]
