import re

import pytest

from stackroom.services.mail.sending import send_mail
from support.accounts import NEW_PASSWORD, PASSWORD, give_account, reset_password, with_account

OLD, NEW = "old@example.org", "new@example.org"
STATE = "email pendingEmailChange { newEmail isMailed }"
DONE = {"email": NEW, "pendingEmailChange": None}


def waiting(email=OLD, new=NEW, is_mailed=True):
    return {"email": email, "pendingEmailChange": {"newEmail": new, "isMailed": is_mailed}}


async def change(client, person=None, email=NEW, **more):
    selection = f"person {{ {STATE} }}"
    return await client.do("personUpdate", selection, id=person or client.person, input={"email": email}, **more)


async def mailed_code(library, mailbox, to=OLD):
    await send_mail(library.database, mailbox.smtp)
    message = mailbox.messages.pop()
    assert (message["To"], mailbox.messages) == (to, [])
    assert NEW in message.get_content()
    return re.search(r"stk_\S+", message.get_content())[0]


async def test_without_a_password_the_change_waits_for_the_old_address(library, mailbox):
    member = await with_account(library, email=OLD)
    assert await change(member) == waiting()
    code = await mailed_code(library, mailbox)
    assert (await library.guest.attempt("passwordReset", code=code, newPassword=NEW_PASSWORD)).error_codes == [
        "INVALID"
    ]

    await library.guest.do("emailChangeConfirm", code=code)

    assert await member.node(member.person, "Person", STATE) == DONE
    assert await library.admin.get(f'{{ people(search: "{NEW}") {{ nodes {{ id }} }} }}') == [member.person]
    assert (await library.guest.attempt("emailChangeConfirm", code=code)).error_codes == ["INVALID"]


async def test_with_the_password_the_change_is_made_and_voids_reset_codes(library):
    member = await with_account(library, email=OLD)
    code = await library.admin.do("passwordResetIssue", "code", personId=member.person)
    for email, password in ((NEW, "wrong"), ("no address", None)):
        refused = await member.attempt(
            "personUpdate", id=member.person, input={"email": email}, currentPassword=password
        )
        assert refused.error_codes == ["INVALID"]
    assert await change(member, currentPassword=PASSWORD) == DONE
    assert (await library.guest.attempt("passwordReset", code=code, newPassword=NEW_PASSWORD)).error_codes == [
        "INVALID"
    ]


@pytest.mark.parametrize("event", ["password", "reset", "staff", "cancel", "time"])
async def test_a_waiting_change_is_voided(library, mailbox, event):
    member = await with_account(library, email=OLD)
    await change(member)
    code = await mailed_code(library, mailbox)
    if event == "password":
        await member.do("passwordChange", currentPassword=PASSWORD, newPassword=NEW_PASSWORD)
    elif event == "reset":
        await reset_password(library, member)
    elif event == "staff":
        await change(library.admin, member.person, "third@example.org")
    elif event == "cancel":
        await member.do("emailChangeCancel", id=await member.get("{ viewer { pendingEmailChange { id } } }"))
    else:
        library.pass_time(days=4)
    assert (await library.guest.attempt("emailChangeConfirm", code=code)).error_codes == ["INVALID"]
    assert await library.admin.node(member.person, "Person", "pendingEmailChange { id }") is None


async def test_a_change_that_is_replaced_sends_no_mail(library, mailbox):
    member = await with_account(library, email=OLD)
    assert await change(member, email=None) == waiting(new=None)
    await change(member)
    assert await mailed_code(library, mailbox)


async def test_a_first_address_waits_for_the_password_if_there_is_one(library):
    member = await with_account(library)
    assert await change(member) == waiting(None, is_mailed=False)
    assert await change(member, currentPassword=PASSWORD) == DONE
    assert await change(await library.member(await library.branch("There"))) == DONE


async def test_a_guardian_confirms_for_a_ward(library, mailbox):
    guardian = await with_account(library, email=OLD)
    ward = await library.admin.create("person", givenName="Kid", birthDate="2024-01-01", guardianIds=[guardian.person])
    assert await change(guardian, ward) == waiting(None)
    await library.guest.do("emailChangeConfirm", code=await mailed_code(library, mailbox))
    assert await guardian.node(ward, "Person", STATE) == DONE
    assert (await change(guardian, ward, OLD, currentPassword=PASSWORD))["email"] == OLD


async def test_staff_cannot_get_around_it_with_their_permission_a_key_or_a_merge(library):
    staff = await give_account(library, await library.staff(None, "MEMBERS"))
    await change(library.admin, staff.person, OLD)
    key = await library.signed_in(staff.person)
    key.token = await staff.do("apiKeyCreate", "secret", input={"name": "Tool", "permissions": ["MEMBERS"]})
    assert await change(staff) == waiting()
    assert await change(key) == waiting()

    double = await staff.create("person", givenName="Double", email=NEW)
    await staff.do("personMerge", id=staff.person, intoId=double)
    assert await library.admin.node(double, "Person", STATE) == waiting()
