"""Mail that fails is kept, shown to staff, and sent again."""

import asyncio
import re

import pytest
from sqlalchemy import select

from stackroom.app.logs import JsonLines
from stackroom.models import tables as db
from stackroom.services.mail import sending
from stackroom.services.mail.sending import Smtp, send_mail
from support.command import stackroom
from support.mail import HANG_UP, free_port, mail_server, overdue_notices, request_reset, undelivered


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        ("DATA", "550 5.4.5 Daily user sending quota exceeded"),
        ("RCPT", "554 5.7.1 Relay access denied"),
        ("RCPT", "530 Authentication required"),
        ("MAIL", "530 Authentication required"),
    ],
)
async def test_a_relay_that_refuses_everything_loses_nothing(library, mailbox, command, reply):
    await overdue_notices(library, "ada", "bob")
    mailbox.replies = {command: reply}
    assert await send_mail(library.database, mailbox.smtp) == 0
    assert [reply[:3] in it for it in await undelivered(library.admin, arguments="isGivenUp: false")] == [True, True]

    mailbox.replies = {}
    library.pass_time(minutes=2)
    assert await send_mail(library.database, mailbox.smtp) == 2
    assert await undelivered(library.admin) == []


async def test_a_relay_that_refuses_at_its_greeting_loses_nothing(library):
    def refuse(reader, writer):
        writer.write(b"554 5.7.1 No SMTP service here\r\n")
        writer.close()

    await overdue_notices(library, "ada")
    async with await asyncio.start_server(refuse, "127.0.0.1", port := free_port()):
        await send_mail(library.database, Smtp.at(f"smtp://127.0.0.1:{port}", "desk@example.org"))
    assert await undelivered(library.admin, "reason givenUpAt") == [
        {"reason": "The relay refused (554 5.7.1 at connecting).", "givenUpAt": None}
    ]


async def test_a_wrong_address_is_kept_corrected_and_sent_again(library, mailbox, caplog):
    (member,) = await overdue_notices(library, "typo")
    staff = await library.staff(member.library, "MEMBERS", "CIRCULATE")
    mailbox.refusals = {"typo@example.org": "550 5.1.1 <typo@example.org>: User unknown"}
    await send_mail(library.database, mailbox.smtp)
    library.pass_time(hours=5)
    await send_mail(library.database, mailbox.smtp)

    (mail,) = await undelivered(staff, "id attempts reply person { id } notification { kind }", "isGivenUp: true")
    assert (mail["attempts"], mail["person"], mail["notification"]) == (1, member.person, "OVERDUE")
    assert mail["reply"] == "550 5.1.1 <typo@example.org>: User unknown"
    log = "\n".join(JsonLines().format(record) for record in caplog.records if record.name.startswith("stackroom"))
    assert "550 5.1.1 at RCPT TO" in log
    assert "typo" not in log

    await staff.do("personUpdate", id=member.person, input={"email": "ada@example.org"})
    await staff.do("mailResend", id=mail["id"])
    assert await send_mail(library.database, mailbox.smtp) == 1
    assert (mailbox.received, await undelivered(staff)) == ([("ada@example.org", "Overdue: Emma")], [])


async def test_one_poisonous_mail_blocks_no_other(library, monkeypatch):
    await overdue_notices(library, "spam", "crash", "broken", "jürgen", "good")
    compose = sending.compose

    async def failing_for_one(desk, mail):
        letter = await compose(desk, mail)
        return {}[letter[0]] if letter[0].startswith("broken") else letter

    monkeypatch.setattr(sending, "compose", failing_for_one)
    with mail_server(enable_SMTPUTF8=False) as box:
        box.replies = {"spam@example.org": "554 5.7.1 This looks like spam", "crash@example.org": HANG_UP}
        assert await send_mail(library.database, box.smtp) == 1
    assert await undelivered(library.admin, "person { givenName }", "isGivenUp: false") == ["broken", "crash", "spam"]
    assert await undelivered(library.admin, "person { givenName }", "isGivenUp: true") == ["jürgen"]


async def test_a_relay_that_takes_few_mails_on_a_connection_gets_them_all(library, mailbox):
    await overdue_notices(library, "ada", "bob", "jürgen")
    mailbox.most_mails_per_connection = 2
    assert await send_mail(library.database, mailbox.smtp) == 3


async def test_stale_mail_is_kept_with_its_last_reason_and_all_is_sent_again(library, mailbox):
    member, _ = await overdue_notices(library, "ada", "bob")
    await send_mail(library.database, Smtp.at(f"smtp://127.0.0.1:{free_port()}", "desk@example.org"))
    await request_reset(library, "eve")
    library.pass_time(days=4)
    await library.sweep()
    never_tried, *tried = await undelivered(library.admin, arguments="isGivenUp: true")
    assert "three days" in never_tried
    assert ["connection to the relay failed" in reason for reason in tried] == [True, True]
    assert await send_mail(library.database, mailbox.smtp) == 0

    staff = await library.staff(member.library, "MEMBERS")
    assert await staff.do("mailResendAll", "count") == 2
    await library.sweep()
    assert await send_mail(library.database, mailbox.smtp) == 2
    assert await undelivered(library.admin) == [never_tried]


async def test_mail_that_is_no_longer_true_is_not_sent_again_but_discarded(library, mailbox):
    (member,) = await overdue_notices(library, "ada")
    mailbox.replies = {"RCPT": "550 No such user"}
    await send_mail(library.database, mailbox.smtp)
    (id,) = await undelivered(library.admin, "id")
    await library.scan(member.copy)

    assert (await library.admin.attempt("mailResend", id=id)).error_codes == ["INVALID"]
    await library.admin.do("mailDiscard", id=id)
    assert await undelivered(library.admin) == []


async def test_undelivered_mail_is_the_members_data(library, mailbox):
    (member,) = await overdue_notices(library, "ada")
    await request_reset(library, "eve")
    mailbox.replies = {"RCPT": "550 No such user"}
    await send_mail(library.database, mailbox.smtp)
    (id,) = await undelivered(member, "id")
    stranger = await library.staff(await library.branch("Elsewhere"), "MEMBERS", "CIRCULATE")

    assert await undelivered(await library.staff(member.library, "CIRCULATE"), "id") == [id]
    assert await undelivered(stranger) == await undelivered(library.guest) == []
    assert (await stranger.attempt("mailResend", id=id)).error_codes == ["NOT_FOUND"]
    assert await stranger.do("mailResendAll", "count") == 0
    assert (await member.attempt("mailResend", id=id)).error_codes == ["FORBIDDEN"]
    exported = (await member.run("query($id: ID!) { personExport(id: $id) }", id=member.person)).payload
    assert [mail["reply"] for mail in exported["mail"]] == ["550 No such user"]


async def test_a_reset_code_is_not_stored_though_the_relay_quotes_it_and_erasure_takes_the_mail(library, mailbox):
    member = await request_reset(library)
    mailbox.replies = {"DATA": "554 5.7.1 Refused: {body}"}
    await send_mail(library.database, mailbox.smtp)
    (reply,) = await undelivered(library.admin, "reply")
    assert "[code]" in reply
    assert not re.search("stk_", reply)

    await member.do("personErase", id=member.person)
    assert await library.database.rows(select(db.Mail.id)) == []


async def test_a_server_pauses_after_a_refused_sign_in(library, mailbox, monkeypatch):
    await overdue_notices(library, "ada", "bob")
    pauses, sleep = [], asyncio.sleep
    monkeypatch.setattr(asyncio, "sleep", lambda seconds: pauses.append(seconds) or sleep(0))
    await sending.send_mail_or_pause(library.database, mailbox.smtp._replace(user="desk", password="wrong"))
    assert 60 in pauses


async def test_the_jobs_command_fails_and_says_why_while_the_relay_cannot_be_used(library, database_url, mailbox):
    await overdue_notices(library, "ada")
    mailbox.replies = {"MAIL": "530 5.7.0 Authentication required"}
    settings = {"STACKROOM_DATABASE_URL": database_url, "STACKROOM_SMTP_URL": mailbox.url}
    # The second run finds nothing due.
    for _ in range(2):
        done = await asyncio.to_thread(stackroom, "jobs", "--data", library.folder, **settings)
        assert (done.returncode, "mail: 0" in done.stdout) == (1, True)
        assert "stackroom: The relay does not let us send (530 5.7.0 at MAIL FROM)" in done.stderr
