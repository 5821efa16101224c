import asyncio

from support.library import Client


async def post_at(library, branch, category="SERVICE"):
    department = await library.admin.create("department", libraryId=branch, name="Readers", category=category)
    return {
        "departmentId": department,
        "positionId": await library.admin.create("position", libraryId=branch, title="Clerk"),
    }


async def hire(library, person, post, **input):
    return await library.admin.do("staffHire", "employment { id }", input={"personId": person, **post, **input})


async def test_hiring_transfer_and_leaving_write_a_history_and_leaving_ends_access(library):
    here, there = await library.branch("Here"), await library.branch("There")
    clerk = await library.staff(None, "CATALOGUE")
    key = Client(
        library.http, await clerk.do("apiKeyCreate", "secret", input={"name": "Tool", "permissions": ["CATALOGUE"]})
    )
    first = await hire(library, clerk.person, await post_at(library, here), startsAt="2020-01-01T00:00:00Z")
    second = await library.admin.do("staffTransfer", "employment { id }", id=first, input=await post_at(library, there))
    await library.admin.do("staffLeave", id=second)

    old, new = await library.admin.node(
        clerk.person, "Person", "employments { nodes { startsAt endsAt library { name } } }"
    )
    assert (old["library"], new["library"], old["endsAt"]) == ("Here", "There", new["startsAt"])
    for client in (clerk, key):
        assert (await client.attempt("workCreate", input={"title": "Emma"})).error_codes == ["UNAUTHENTICATED"]
    back = await library.signed_in(clerk.person)
    assert (await back.attempt("workCreate", input={"title": "Emma"})).error_codes == ["FORBIDDEN"]
    overlapping = {"personId": clerk.person, "startsAt": "2021-01-01T00:00:00Z", **await post_at(library, here)}
    assert (await library.admin.attempt("staffHire", input=overlapping)).error_codes == ["DUPLICATE"]


async def test_a_branch_cannot_dismiss_someone_whose_roles_reach_beyond_it(library):
    here = await library.branch()
    officer, post = await library.staff(here, "PERSONNEL"), await post_at(library, here)
    codes = []
    for scope, permission in ((here, "CIRCULATE"), (here, "ADMINISTER"), (None, "CIRCULATE")):
        employment = await hire(library, (await library.staff(scope, permission)).person, post)
        codes.append((await officer.attempt("staffLeave", id=employment)).error_codes)
    assert codes == [[], ["FORBIDDEN"], ["FORBIDDEN"]]


async def test_one_person_is_hired_once_however_many_try(library):
    input = {
        "personId": await library.admin.create("person", givenName="Jo"),
        **await post_at(library, await library.branch()),
    }
    results = await asyncio.gather(*(library.admin.attempt("staffHire", input=input) for _ in range(6)))
    assert sorted(result.error_codes for result in results) == [[]] + [["DUPLICATE"]] * 5


async def test_a_post_is_within_one_library(library):
    one, other = [await post_at(library, await library.branch(name)) for name in "AB"]
    input = {"personId": await library.admin.create("person", givenName="Jo"), **one, "positionId": other["positionId"]}
    assert (await library.admin.attempt("staffHire", input=input)).error_codes == ["INVALID"]


async def test_a_manager_manages_one_department_until_they_leave(library):
    here = await library.branch()
    one, other = await post_at(library, here), await post_at(library, here)
    post = await hire(library, await library.admin.create("person", givenName="Jo"), one)
    await library.admin.do("departmentManagerSet", departmentId=one["departmentId"], employmentId=post)
    second = await library.admin.attempt("departmentManagerSet", departmentId=other["departmentId"], employmentId=post)
    assert second.error_codes == ["DUPLICATE"]
    assert await library.admin.node(one["departmentId"], "Department", "manager { person { name } }") == "Jo"
    await library.admin.do("staffLeave", id=post)
    assert await library.admin.node(one["departmentId"], "Department", "manager { id }") is None


async def test_salaries_and_candidates_need_their_own_permissions(library):
    here = await library.branch(currency="eur")
    post, office = await post_at(library, here), await post_at(library, here, "PERSONNEL")
    manager, officer = (
        await library.staff(here, "PERSONNEL"),
        await library.staff(here, "PERSONNEL", "SALARIES", "CANDIDATES"),
    )
    await officer.do("positionSalarySet", positionId=post["positionId"], amount="2500.50")
    assert (await officer.attempt("positionSalarySet", positionId=post["positionId"], amount="NaN")).error_codes == [
        "INVALID"
    ]
    assert (await officer.attempt("candidateCreate", input={"givenName": "Cato", **post})).error_codes == ["INVALID"]
    candidate = await officer.create("candidate", givenName="Cato", **post | {"departmentId": office["departmentId"]})

    shown = "salary { amount currency } candidates { totalCount }"
    assert await manager.node(post["positionId"], "Position", shown) == {"salary": None, "candidates": 0}
    assert await officer.node(post["positionId"], "Position", shown) == {
        "salary": {"amount": "2500.50", "currency": "EUR"},
        "candidates": 1,
    }

    input = {"departmentId": post["departmentId"]}
    assert (await manager.attempt("candidateHire", id=candidate, input=input)).error_codes == ["NOT_FOUND"]
    assert await officer.do("candidateHire", "employment { person { name } }", id=candidate, input=input) == "Cato"
    assert (await officer.attempt("candidateHire", id=candidate, input=input)).error_codes == ["INVALID"]


async def test_a_reading_room_has_a_service_department_and_librarians(library):
    here = await library.branch()
    post = await post_at(library, here)
    clerk, librarian = [
        await hire(library, await library.admin.create("person", givenName="Jo"), post, isLibrarian=flag)
        for flag in (False, True)
    ]
    room = {
        "floorId": await library.admin.create("floor", libraryId=here, name="Ground"),
        "name": "Quiet",
        "readingRoomNumber": 1,
    }
    assert (await library.admin.attempt("roomCreate", input=room | {"headId": clerk})).error_codes == ["INVALID"] * 2
    room |= {"departmentId": post["departmentId"], "headId": librarian, "librarianIds": [librarian]}
    id = await library.admin.create("room", **room)
    assert (await library.admin.attempt("roomCreate", input=room)).error_codes == ["DUPLICATE"]
    await library.admin.do("staffLeave", id=librarian)
    assert await library.admin.node(id, "Room", "head { id } librarians { id }") == {"head": None, "librarians": []}
