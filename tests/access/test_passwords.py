import pytest
from argon2 import PasswordHasher
from sqlalchemy import select, update

from stackroom.models import tables as db
from stackroom.services.access.passwords import make_administrator
from stackroom.services.access.tokens import administrator
from stackroom.services.writing import run_transaction
from support.accounts import NEW_PASSWORD, PASSWORD, give_account, is_signed_in, reset_password, sign_in, with_account
from support.library import Client


@pytest.mark.parametrize("way", ["code", "command", "new account"])
async def test_a_reset_ends_every_secret_that_an_intruder_could_have_made(library, way):
    here = await library.branch()
    staff, other = await give_account(library, await library.staff(here, "MEMBERS")), await library.member(here)
    await give_account(library, other, "other")
    card = await library.admin.create("membership", personId=staff.person, libraryId=here)
    key = Client(library.http, await staff.do("apiKeyCreate", "secret", input={"name": "Tool", "permissions": []}))
    calendar = await staff.do("calendarAddressCreate", "path")
    others_code = await staff.do("passwordResetIssue", "code", personId=other.person)
    await staff.do("cardPinSet", membershipId=card, pin="4711")
    assert (await is_signed_in(key), (await library.http.get(calendar)).status_code) == (True, 200)

    if way == "code":
        await reset_password(library, staff)
    elif way == "command":
        viewer = await administrator(library.database)
        await run_transaction(
            library.database, viewer, "account", lambda it: make_administrator(it, "ada", "", NEW_PASSWORD)
        )
    else:
        await library.admin.do("accountDelete", id=await staff.get("{ viewer { account { id } } }"))
        await give_account(library, staff)

    assert (await is_signed_in(key), await is_signed_in(staff), await is_signed_in(other)) == (False, False, True)
    assert (await library.http.get(calendar)).status_code != 200
    assert set(await library.database.rows(select(db.Membership.pin_hash))) == {(None,)}
    refused = await library.guest.attempt("passwordReset", code=others_code, newPassword=NEW_PASSWORD)
    assert refused.error_codes == ["INVALID"]


async def test_a_common_password_or_the_login_is_refused_wherever_one_is_set(library):
    login = "xq.zvbrt@example.org"
    member = await with_account(library, login)
    here, region = await library.branch("There"), await library.admin.create("region", name="Wales")
    other = await library.member(here)
    code = await library.admin.do("passwordResetIssue", "code", personId=member.person)
    application = {"libraryId": here, "givenName": "A", "address": "B", "regionId": region, "cardDelivery": "POST"}

    for bad in ("password", "12345678", "P@ssw0rd1", "ｑｗｅｒｔｙｕｉｏｐ", " " * 9, "a" * 1_000, login.upper()):
        results = [
            await library.guest.attempt("passwordReset", code=code, newPassword=bad),
            await library.guest.attempt("cardApply", input={**application, "email": login, "password": bad}),
            await library.admin.attempt(
                "accountCreate", input={"personId": other.person, "login": login, "password": bad}
            ),
        ]
        for result in results:
            assert "password" in result.payload["userErrors"][0]["field"][-1].lower(), bad
    changed = await member.attempt("passwordChange", currentPassword=PASSWORD, newPassword="12345678")
    assert changed.error_codes == ["INVALID"]


async def test_a_common_password_from_before_still_signs_in(library):
    await with_account(library)
    await library.database.rows(
        update(db.Account).values(password_hash=PasswordHasher().hash("password")).returning(db.Account.id)
    )
    assert await is_signed_in(await sign_in(library, password="password"))
