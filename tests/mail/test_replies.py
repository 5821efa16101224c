"""What relays answer, in the manner of Postfix, Exim, Sendmail, qmail, Gmail and Microsoft 365."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stackroom.services.mail.failures import Blame, MailFailure, Stage, failure_of_reply
from support.mail import mail_server

ABOUT_THE_ADDRESS = [
    ("RCPT", "550 5.1.1 <a@example.org>: Recipient address rejected: User unknown in relay recipient table"),
    ("RCPT", "550-5.1.1 The email account that you tried to reach does not exist.\r\n550 5.1.1 Please try again"),
    ("RCPT", "550 5.1.10 RESOLVER.ADR.RecipientNotFound; Recipient not found by SMTP address lookup"),
    ("RCPT", "553 5.1.3 The recipient address is not a valid RFC 5321 address"),
    ("RCPT", "550 5.1.2 Host unknown"),
    ("RCPT", "550 5.2.1 The email account that you tried to reach is disabled"),
    ("RCPT", "550 Unrouteable address"),
    ("RCPT", "550 No such user here"),
    ("RCPT", "550 5.7.1 No such user!"),
    ("RCPT", "550 <sender.relay@example.org>... User unknown"),
    ("RCPT", "550 sorry, no mailbox here by that name. (#5.1.1)"),
    ("RCPT", "550 Requested action not taken: mailbox unavailable"),
    ("DATA", "550 5.1.1 User unknown"),
]
ABOUT_ONE_MAIL = [
    ("RCPT", "450 4.2.0 <a@example.org>: Recipient address rejected: Greylisted"),
    ("RCPT", "450 4.1.1 <a@example.org>: Recipient address rejected: User unknown in local recipient table"),
    ("RCPT", "552 5.2.2 The email account that you tried to reach is over quota"),
    ("RCPT", "550 5.2.1 The user you are trying to contact is receiving mail at a rate that prevents delivery"),
    ("DATA", "552 5.3.4 Message size exceeds fixed limit"),
]
ABOUT_THE_RELAY = [
    ("EHLO", "421 4.7.0 Try again later, closing connection"),
    ("MAIL", "530 Authentication required"),
    ("MAIL", "530 5.7.57 Client not authenticated to send mail"),
    ("MAIL", "550 5.1.1 User unknown"),
    ("RCPT", "530 Authentication required"),
    ("RCPT", "550 5.4.5 Daily user sending limit exceeded"),
    ("RCPT", "554 5.7.1 <a@example.org>: Relay access denied"),
    ("RCPT", "454 4.7.1 <a@example.org>: Relay access denied"),
    ("RCPT", "554 5.7.1 <a@example.org>: Recipient address rejected: Access denied"),
    ("RCPT", "550 relay not permitted"),
    ("RCPT", "550 5.7.54 SMTP; Unable to relay recipient in non-accepted domain"),
    ("RCPT", "553 sorry, that domain isn't in my list of allowed rcpthosts (#5.7.1)"),
    ("RCPT", "550 5.1.0 <desk@example.org>: Sender address rejected: User unknown in virtual mailbox table"),
    ("RCPT", "550-Verification failed for <desk@example.org>\r\n550-Unrouteable address\r\n550 Sender verify failed"),
    ("RCPT", "501 5.1.7 Invalid address"),
    ("RCPT", "553 5.1.8 <a@example.org>... Domain does not exist"),
    ("RCPT", "550 5.7.1 Mailbox unavailable: 5.1.1.20 is on a block list"),
    ("RCPT", "550 Administrative prohibition"),
    ("RCPT", "550"),
    ("DATA", "550 5.4.5 Daily user sending quota exceeded"),
    ("DATA", "554 5.2.252 SendAsDenied; desk@example.org not allowed to send as other@example.org"),
    ("DATA", "554 5.2.2 mailbox full; STOREDRV.Submission.Exception:QuotaExceededException"),
    ("DATA", "554 Message rejected: Email address is not verified"),
    ("DATA", "451 4.3.0 Queue file write error"),
]


@pytest.fixture(scope="module")
def relay():
    with mail_server() as box:
        yield box


@pytest.mark.parametrize(
    ("command", "reply", "blame"),
    [(*case, Blame.ADDRESS) for case in ABOUT_THE_ADDRESS]
    + [(*case, Blame.MAIL) for case in ABOUT_ONE_MAIL]
    + [(*case, Blame.RELAY) for case in ABOUT_THE_RELAY],
)
async def test_only_a_reply_about_the_recipients_address_blames_it(relay, command, reply, blame):
    relay.replies = {command: reply}
    with pytest.raises(MailFailure) as raised:
        await relay.smtp.send("a@example.org", "Subject", "Body")
    assert raised.value.blame is blame
    assert f"({reply[:3]}" in raised.value.reason
    assert f"at {command}" in raised.value.reason


@pytest.mark.parametrize("address", ["a:b@example.org", "a[b@example.org", "a\x7fb@example.org"])
async def test_a_malformed_address_is_not_read_as_someone_elses(mailbox, address):
    with pytest.raises(MailFailure, match="malformed") as raised:
        await mailbox.smtp.send(address, "Subject", "Body")
    assert (raised.value.blame, mailbox.messages) == (Blame.ADDRESS, [])


@given(st.sampled_from(Stage), st.integers(400, 599), st.text(), st.sampled_from(["", "5.1.1 ", "4.1.1 no such user "]))
def test_a_reason_never_quotes_the_reply_and_a_temporary_reply_never_gives_up(stage, code, text, start):
    failure = failure_of_reply(stage, code, f"{start}{text} <xyzzy@example.org>")
    assert "xyzzy" not in failure.reason + failure.advice
    assert "\0" not in failure.reply
    assert failure.blame is not Blame.ADDRESS or (code >= 500 and stage in (Stage.RCPT, Stage.DATA))
