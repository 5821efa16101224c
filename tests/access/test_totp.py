import asyncio
import json
from datetime import timedelta

import pyotp

from stackroom.models.core import clock
from support.accounts import (
    NEW_PASSWORD,
    PASSWORD,
    give_account,
    guest_at,
    is_signed_in,
    reset_password,
    sign_in,
    with_account,
)
from support.command import stackroom
from support.library import Client


async def enrolled(library, client):
    """The authenticator app and the recovery codes. The clock is left on a step whose code is unused."""
    library.pass_time()
    app = pyotp.parse_uri(await client.do("totpEnrol", "uri", currentPassword=PASSWORD))
    codes = await client.do("totpConfirm", "recoveryCodes", code=app.at(clock.now()))
    library.pass_time(seconds=30)
    return app, codes


async def attempt(client, code=None, password=PASSWORD):
    return (await client.attempt("signIn", login="ada", password=password, code=code)).error_codes


async def test_each_code_signs_in_once(library):
    member = await with_account(library)
    earlier = await sign_in(library)
    assert (await member.attempt("totpEnrol", currentPassword="wrong")).error_codes == ["INVALID"]
    app, codes = await enrolled(library, member)
    assert (await is_signed_in(member), await is_signed_in(earlier)) == (True, False)
    assert await attempt(library.guest) == ["TOTP_REQUIRED"]
    assert await attempt(library.guest, app.at(clock.now()), "wrong") == ["INVALID"]
    assert await attempt(library.guest, app.at(clock.now() + timedelta(minutes=1))) == ["INVALID"]

    for code in (app.at(clock.now()), f" {codes[0].upper()} "):
        assert sorted(await asyncio.gather(*(attempt(library.guest, code) for _ in range(2)))) == [[], ["INVALID"]]

    assert await member.get("{ viewer { account { recoveryCodesLeft } } }") == 9
    export = json.dumps(await member.get("query($id: ID!) { personExport(id: $id) }", id=member.person))
    assert ("has_totp" in export, app.secret in export, "digest" in export) == (True, False, False)


async def test_wrong_codes_are_slowed_from_any_address_and_a_reset_is_no_way_around(library):
    member = await with_account(library)
    app, _ = await enrolled(library, member)
    answers = [await attempt(guest_at(library, f"192.0.2.{n}"), "١٢٣") for n in range(6)]
    assert answers == [["INVALID"]] * 5 + [["TOO_MANY_ATTEMPTS"]]

    await reset_password(library, member)

    assert await attempt(library.guest, None, NEW_PASSWORD) == ["TOTP_REQUIRED"]
    assert await attempt(library.guest, app.at(clock.now()), NEW_PASSWORD) == ["TOO_MANY_ATTEMPTS"]
    library.pass_time(seconds=3)
    assert await attempt(library.guest, app.at(clock.now()), NEW_PASSWORD) == []


async def test_the_owner_replaces_recovery_codes_and_turns_it_off_with_both_steps(library):
    member = await with_account(library)
    _, old = await enrolled(library, member)
    assert (await member.attempt("totpEnrol", currentPassword=PASSWORD)).error_codes == ["DUPLICATE"]
    new = await member.do("recoveryCodesReplace", "recoveryCodes", currentPassword=PASSWORD, code=old[0])
    assert (await member.attempt("totpDisable", currentPassword=PASSWORD, code=old[1])).error_codes == ["INVALID"]
    await member.do("totpDisable", currentPassword=PASSWORD, code=new[0])
    assert await attempt(library.guest) == []


async def test_only_an_administrator_who_holds_as_much_lets_someone_back_in(library):
    staff = await give_account(library, await library.staff(None, "ADMINISTER", "MEMBERS"))
    await enrolled(library, staff)
    for client in (await library.staff(None, "MEMBERS"), await library.staff(None, "ADMINISTER", "CIRCULATE")):
        assert (await client.attempt("totpReset", personId=staff.person)).error_codes == ["FORBIDDEN"]
    assert (await staff.attempt("totpReset", personId=staff.person)).error_codes == ["INVALID"]
    await library.admin.do("totpReset", personId=staff.person)
    assert (await is_signed_in(staff), await attempt(library.guest)) == (False, [])


async def test_the_command_line_removes_it_only_when_told_to(library, database_url):
    await enrolled(library, await with_account(library))
    for flags, answer in (((), ["TOTP_REQUIRED"]), (("--remove-totp",), [])):
        arguments = ("account", "ada", *flags, "--data", library.folder)
        done = stackroom(*arguments, input=f"{NEW_PASSWORD}\n", STACKROOM_DATABASE_URL=database_url)
        assert ("--remove-totp" in done.stdout) == (not flags), done.stderr
        assert await attempt(library.guest, None, NEW_PASSWORD) == answer


async def test_where_it_is_required_staff_hold_no_permission_until_they_enrol(library):
    staff = await give_account(library, await library.staff(None, "CATALOGUE"))
    key = Client(
        library.http, await staff.do("apiKeyCreate", "secret", input={"name": "Tool", "permissions": ["CATALOGUE"]})
    )
    await library.admin.do("installationUpdate", input={"requiresStaffTotp": True})
    staff = await sign_in(library)

    async def state():
        tried = [
            (await it.attempt("workCreate", input={"title": "Emma"})).error_codes for it in (staff, key, library.admin)
        ]
        return tried, await staff.get("{ viewer { account { mustEnrolTotp } } }")

    assert await state() == ([["FORBIDDEN"], ["FORBIDDEN"], []], True)
    await enrolled(library, staff)
    assert await state() == ([[], [], []], False)


async def test_a_clerk_cannot_remove_it_by_making_the_account_anew(library):
    member, clerk = await with_account(library), await library.staff(None, "MEMBERS")
    await enrolled(library, member)
    account = await member.get("{ viewer { account { id } } }")
    assert (await clerk.attempt("accountDelete", id=account)).error_codes == ["FORBIDDEN"]
