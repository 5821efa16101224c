import asyncio
import re

from stackroom.services.mail.sending import Smtp, send_mail
from support.mail import free_port

INBOX = "{ viewer { notifications { nodes { kind } } } }"


async def ready_for(library, member, here, title="Emma"):
    copy = await library.copy(here, title)
    hold = await library.hold(member, workId=copy.work)
    await library.scan(copy)
    return hold


async def test_a_member_renews_finds_an_old_favourite_out_and_is_told_when_another_edition_arrives(library, mailbox):
    own, other = await library.branch("Own"), await library.branch("Other")
    member, stranger = await library.member(own, "Ada", email="ada@example.org"), await library.member(other)
    favourite = await library.copy(own, "Persuasion")
    reissue = await library.copy(other, "Persuasion (annotated)", workId=favourite.work)
    await library.lend(favourite, member)
    await library.scan(favourite)
    for copy in (favourite, reissue):
        await library.lend(copy, stranger)
    current = await library.lend(await library.copy(own, "Kim"), member)

    assert await member.do("loanRenew", "dueAt", id=current.id) > current.due
    history = (
        "loans(isOpen: false) { nodes { item { instance { work { id availability { available nextDueAt } } } } } }"
    )
    (work,) = await member.node(member.membership, "Membership", history)
    assert (work["id"], work["availability"]["available"]) == (favourite.work, 0)
    assert work["availability"]["nextDueAt"]
    hold = await library.hold(member, workId=work["id"])

    assert await library.scan(reissue, other) == "SEND"
    assert await member.get(INBOX) == []
    assert await library.scan(reissue, own) == "HOLD_SHELF"
    await send_mail(library.database, mailbox.smtp)

    assert await member.get("{ viewer { notifications { nodes { kind hold { id } } } } }") == [
        {"kind": "HOLD_READY", "hold": hold}
    ]
    assert mailbox.received == [("ada@example.org", "Ready to collect: Persuasion (annotated)")]
    assert "waiting for you at Own" in mailbox.messages[0].get_content()


async def test_each_notice_goes_once_in_rising_levels_and_to_the_guardian_too(library):
    here = await library.branch()
    parent = await library.member(here)
    child = await library.member(here, birthDate="2020-01-01", guardianIds=[parent.person])
    loan, levels = await library.lend(await library.copy(here), child), []
    for days in (17, 3, 2, 6, 1, 14, 100):
        library.pass_time(days=days)
        await asyncio.gather(library.sweep(), library.sweep())
        levels.append(await parent.node(loan.id, "Loan", "dunningLevel"))
    assert levels == [0, 0, 1, 2, 2, 3, 3]
    assert await child.get(INBOX) == await parent.get(INBOX) == ["OVERDUE"] * 3 + ["DUE_SOON"]


async def test_mail_is_retried_with_back_off_and_one_address_blocks_no_other(library, mailbox):
    library.pass_time()
    here = await library.branch()
    for name in ("gone", "full", "good"):
        await ready_for(library, await library.member(here, email=f"{name}@example.org"), here)
    mailbox.refusals = {"gone@example.org": "550 No such user", "full@example.org": "452 Mailbox full"}

    assert await send_mail(library.database, Smtp.at(f"smtp://127.0.0.1:{free_port()}", "desk@example.org")) == 0
    assert await send_mail(library.database, mailbox.smtp) == 1
    library.pass_time(seconds=61)
    assert await send_mail(library.database, mailbox.smtp) == 0
    mailbox.refusals = {}
    library.pass_time(seconds=61)
    assert await send_mail(library.database, mailbox.smtp) == 0
    library.pass_time(seconds=61)
    assert sum(await asyncio.gather(*(send_mail(library.database, mailbox.smtp) for _ in range(3)))) == 1
    assert [address for address, _ in mailbox.received] == ["full@example.org", "good@example.org"]


async def test_mail_is_dropped_if_what_it_tells_is_no_longer_so(library, mailbox):
    here = await library.branch()
    member = await library.member(here, email="ada@example.org")
    await member.do("holdCancel", id=await ready_for(library, member, here))
    loan = await library.lend(await library.copy(here), member)
    library.pass_time(days=20)
    await send_mail(library.database, mailbox.smtp)
    await library.sweep()
    await member.do("loanRenew", id=loan.id)
    await send_mail(library.database, mailbox.smtp)
    assert (await member.get(INBOX), mailbox.received) == (["DUE_SOON", "HOLD_READY"], [])


async def test_templates_are_per_language_editable_and_only_text(library, mailbox):
    here = await library.branch()
    template = {"kind": "HOLD_READY", "language": "fr", "subject": "Prêt : {title}", "body": "{name}"}
    unsafe = await library.admin.attempt("noticeTemplateCreate", input=template | {"body": "{name.__class__}"})
    assert unsafe.error_codes == ["INVALID"]
    await library.admin.create("noticeTemplate", **template)
    for language in ("cy", "de", "fr"):
        member = await library.member(here, email=f"{language}@example.org", language=language)
        await ready_for(library, member, here, "{name}\nBcc: x@example.org")
    await send_mail(library.database, mailbox.smtp)
    assert [subject for _, subject in mailbox.received] == [
        f"{start}: {{name}} Bcc: x@example.org" for start in ("Ready to collect", "Abholbereit", "Prêt ")
    ]


async def test_a_password_reset_goes_by_mail_and_tells_nothing_of_logins(library, mailbox):
    member = await library.member(await library.branch(), email="ada@example.org")
    await library.admin.do(
        "accountCreate", input={"personId": member.person, "login": "ada", "password": "a long password"}
    )
    for login in ("ada", "nobody"):
        await library.guest.do("passwordResetRequest", login=login)
    assert await member.get(INBOX) == []
    await send_mail(library.database, mailbox.smtp)
    (message,) = mailbox.messages
    await library.guest.do(
        "passwordReset", code=re.search(r"stk_\S+", message.get_content())[0], newPassword="another password"
    )
    assert await library.guest.do("signIn", "token", login="ada", password="another password")
