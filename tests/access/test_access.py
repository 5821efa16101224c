import asyncio

from sqlalchemy import select

from stackroom.models.core.viewer import OPERATOR
from stackroom.models.tables import Account, Token, Work
from stackroom.services.access import hashing
from stackroom.services.writing import run_transaction
from support.accounts import ME, PASSWORD, is_signed_in, sign_in, with_account
from support.cheap_passwords import REAL_HASHER
from support.library import Client


async def test_a_token_is_stored_hashed_expires_and_can_be_revoked(library, monkeypatch):
    monkeypatch.setattr(hashing, "_HASHER", REAL_HASHER)
    member = await with_account(library)
    first, second = await sign_in(library, " ADA "), await sign_in(library)
    stored = str([await library.database.rows(select(model.__table__)) for model in (Account, Token)])
    assert await first.get(ME) == member.person
    assert "$argon2id$v=19$m=65536," in stored
    assert PASSWORD not in stored
    assert first.token not in stored

    await first.do("signOut")
    assert (await is_signed_in(first), await is_signed_in(second)) == (False, True)
    library.pass_time(days=31)
    assert not await is_signed_in(second)


async def test_failed_sign_ins_are_slowed_alike_whether_or_not_the_login_exists(library):
    await with_account(library)
    library.pass_time()
    answers = {}
    for login in ("ada", "nobody"):
        guesses = await asyncio.gather(
            *(library.guest.attempt("signIn", login=login, password=f"guess{n}") for n in range(8))
        )
        answers[login] = sorted(str(guess.payload) for guess in guesses)
        assert sorted(guess.error_codes for guess in guesses) == [["INVALID"]] * 5 + [["TOO_MANY_ATTEMPTS"]] * 3
    assert answers["ada"] == answers["nobody"]
    assert (await library.guest.attempt("signIn", login="ada", password=PASSWORD)).error_codes == ["TOO_MANY_ATTEMPTS"]
    library.pass_time(seconds=3)
    assert await is_signed_in(await sign_in(library))


async def test_a_password_change_ends_the_other_sign_ins(library):
    other = await with_account(library)
    client = await sign_in(library)
    wrong = await client.attempt("passwordChange", currentPassword="wrong", newPassword="another password")
    assert wrong.error_codes == ["INVALID"]
    await client.do("passwordChange", currentPassword=PASSWORD, newPassword="another password")
    assert (await is_signed_in(client), await is_signed_in(other)) == (True, False)
    assert await is_signed_in(await sign_in(library, password="another password"))


async def test_a_reset_code_works_once_and_is_no_token(library):
    member = await with_account(library)
    code = await library.admin.do("passwordResetIssue", "code", personId=member.person)
    assert not await is_signed_in(Client(library.http, code))
    assert (await library.guest.attempt("passwordReset", code=code, newPassword="short")).error_codes == ["INVALID"]
    await library.guest.do("passwordReset", code=code, newPassword="another password")
    assert not await is_signed_in(member)
    assert (await library.guest.attempt("passwordReset", code=code, newPassword="a third one")).error_codes == [
        "INVALID"
    ]


async def test_a_permission_holds_at_its_own_library_only(library):
    here, there = await library.branch("Here"), await library.branch("There")
    staff = await library.staff(here, "CATALOGUE", "ADMINISTER")
    instance = await staff.create("instance", title="Emma")
    own = await staff.create("item", instanceId=instance, libraryId=here)
    foreign = await library.admin.create("item", instanceId=instance, libraryId=there)
    for mutation, arguments in (
        ("itemCreate", {"input": {"instanceId": instance, "libraryId": there}}),
        ("itemUpdate", {"id": own, "input": {"libraryId": there}}),
        ("itemUpdate", {"id": foreign, "input": {"libraryId": here}}),
        ("itemDelete", {"id": foreign}),
        ("floorCreate", {"input": {"libraryId": there, "name": "Attic"}}),
        ("libraryUpdate", {"id": there, "input": {"name": "Mine"}}),
        ("libraryCreate", {"input": {"name": "Mine", "timeZone": "UTC"}}),
        ("personCreate", {"input": {"givenName": "Ada"}}),
    ):
        assert (await staff.attempt(mutation, **arguments)).error_codes == ["FORBIDDEN"], mutation
    recorded = "cataloguedBy { name }"
    assert [await staff.node(item, "Item", recorded) for item in (own, foreign)] == ["Staff", "Administrator"]
    assert await library.guest.node(own, "Item", recorded) is None


async def test_nobody_grants_more_than_they_hold(library):
    here, there = await library.branch("Here"), await library.branch("There")
    manager, member = await library.staff(here, "ADMINISTER", "MEMBERS"), await library.member(here)
    small, large = [
        await library.admin.create("role", name=name, permissions=[name]) for name in ("MEMBERS", "SALARIES")
    ]
    for role, place in ((large, here), (small, there), (small, None)):
        input = {"personId": member.person, "roleId": role, "libraryId": place}
        assert (await manager.attempt("grantCreate", input=input)).error_codes == ["FORBIDDEN"]
    await manager.create("grant", personId=member.person, roleId=small, libraryId=here)

    everywhere = await library.staff(None, "ADMINISTER", "MEMBERS")
    widened = await everywhere.attempt("roleUpdate", id=small, input={"permissions": ["MEMBERS", "SALARIES"]})
    assert widened.error_codes == ["FORBIDDEN"]


async def test_nobody_takes_over_an_account_that_holds_more(library):
    here = await library.branch()
    clerk, boss, friend = (
        await library.staff(here, "MEMBERS"),
        await library.staff(here, "SALARIES"),
        await library.member(here),
    )
    await library.admin.create("membership", personId=boss.person, libraryId=here)
    for mutation, arguments in (
        ("accountCreate", {"input": {"personId": boss.person, "login": "mine", "password": PASSWORD}}),
        ("passwordResetIssue", {"personId": boss.person}),
        ("personUpdate", {"id": boss.person, "input": {"email": "clerk@example.org"}}),
        ("personUpdate", {"id": boss.person, "input": {"birthDate": "2020-01-01", "guardianIds": [friend.person]}}),
        ("personMerge", {"id": boss.person, "intoId": friend.person}),
        ("personMerge", {"id": friend.person, "intoId": boss.person}),
        ("personErase", {"id": boss.person}),
    ):
        assert (await clerk.attempt(mutation, **arguments)).error_codes == ["FORBIDDEN"], mutation


async def test_an_api_key_has_its_chosen_permissions_while_its_owner_does(library):
    staff = await library.staff(await library.branch(), "CATALOGUE", "MEMBERS")
    too_much = await staff.attempt("apiKeyCreate", input={"name": "Tool", "permissions": ["SALARIES"]})
    assert too_much.error_codes == ["FORBIDDEN"]
    key = Client(
        library.http, await staff.do("apiKeyCreate", "secret", input={"name": "Tool", "permissions": ["CATALOGUE"]})
    )

    await key.create("work", title="Emma")
    assert await key.get(ME) is None
    assert (await key.attempt("personCreate", input={"givenName": "Ada"})).error_codes == ["FORBIDDEN"]
    assert (await key.attempt("apiKeyCreate", input={"name": "Child", "permissions": []})).error_codes == ["FORBIDDEN"]
    await library.admin.do("grantDelete", id=staff.grant)
    assert (await key.attempt("workCreate", input={"title": "Kim"})).error_codes == ["FORBIDDEN"]


async def test_the_change_log_is_paged_without_skipping_a_late_commit(library):
    log = """query($after: String) { changes(entity: "Work", operation: CREATE, after: $after) {
        nodes { action actor { name } } pageInfo { endCursor } } }"""

    async def settled(count, after=None):
        # Other databases on the server may hold the log back for a moment.
        for _ in range(100):
            if len((page := await library.admin.get(log, after=after))["nodes"]) >= count:
                break
            await asyncio.sleep(0.05)
        return page

    await library.admin.create("work", title="First")
    first = await settled(1)
    has_written, may_commit = asyncio.Event(), asyncio.Event()

    async def slowly(transaction):
        await transaction.save(Work(title="Tortoise"))
        has_written.set()
        await may_commit.wait()

    slow = asyncio.create_task(run_transaction(library.database, OPERATOR, "slow", slowly))
    await has_written.wait()
    await library.admin.create("work", title="Hare")
    assert (await library.admin.get(log, after=first["pageInfo"]))["nodes"] == []
    may_commit.set()
    await slow

    assert first["nodes"] == [{"action": "workCreate", "actor": "Administrator"}]
    assert [change["action"] for change in (await settled(2, first["pageInfo"]))["nodes"]] == ["slow", "workCreate"]
    local = await library.staff(await library.branch(), "ADMINISTER")
    assert (await local.run(log)).error_codes == ["FORBIDDEN"]
