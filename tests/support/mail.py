"""A real SMTP server on loopback."""

import socket
import ssl
from base64 import b64decode
from contextlib import contextmanager
from email import message_from_bytes, policy

import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from stackroom.services.mail.sending import Smtp

HANG_UP = "hang up"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Mailbox:
    def __init__(self):
        self.messages = []
        self.refusals = {}
        """The reply to RCPT TO, by address."""
        self.replies = {}
        """The reply to EHLO, MAIL, RCPT or DATA, for every mail; or to DATA, by the recipient's address."""
        self.secrets_seen = []
        self.accepted_secrets = {"sesame"}
        self.most_mails_per_connection = None
        self.url = f"smtp://127.0.0.1:{free_port()}"
        self.smtp = Smtp.at(self.url, "Library <desk@example.org>")

    async def handle_EHLO(self, server, session, envelope, hostname, responses):  # noqa: N802
        session.host_name = hostname
        return [self.replies["EHLO"]] if "EHLO" in self.replies else responses

    async def handle_MAIL(self, server, session, envelope, address, options):  # noqa: N802
        session.mails = getattr(session, "mails", 0) + 1
        if self.most_mails_per_connection and session.mails > self.most_mails_per_connection:
            return "421 4.4.2 Too many messages in this connection"
        envelope.mail_from = address
        return self.replies.get("MAIL", "250 OK")

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        envelope.rcpt_tos.append(address)
        return self.refusals.get(address) or self.replies.get("RCPT", "250 OK")

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        message = message_from_bytes(envelope.content, policy=policy.default)
        reply = self.replies.get(envelope.rcpt_tos[0]) or self.replies.get("DATA")
        if reply == HANG_UP:
            server.transport.abort()
        elif reply is None:
            self.messages.append(message)
        return (reply or "250 OK").format(body=" ".join(message.get_content().split()))

    def check_secret(self, secret):
        self.secrets_seen.append(secret)
        return AuthResult(success=secret in self.accepted_secrets, handled=False)

    async def auth_XOAUTH2(self, server, arguments):  # noqa: N802
        user, bearer, *_ = b64decode(arguments[1]).decode().split("\x01")
        result = self.check_secret(f"{user} {bearer}")
        if not result.success:
            # As Gmail does, it explains in a challenge, and refuses once that is answered.
            await server.challenge_auth('{"status":"401"}')
        return result

    @property
    def received(self):
        return sorted((message["To"], message["Subject"]) for message in self.messages)


@contextmanager
def mail_server(**options):
    """The options are those of aiosmtpd."""
    box = Mailbox()
    controller = Controller(
        box,
        hostname="127.0.0.1",
        port=box.smtp.port,
        server_hostname="localhost",
        authenticator=lambda server, session, envelope, mechanism, data: box.check_secret(data.password.decode()),
        auth_require_tls=False,
        **options,
    )
    controller.start()
    try:
        yield box
    finally:
        controller.stop()


def certified(folder, name="127.0.0.1", **options):
    """Return a server's TLS context, and the file of the private CA that signed its certificate."""
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert(name, **options).configure_cert(context)
    authority.cert_pem.write_to_path(folder / "ca.pem")
    return context, str(folder / "ca.pem")


async def overdue_notices(library, *names):
    """Put a mail for each of these new members in the outbox, in this order. Return the members."""
    here, members = await library.branch(), []
    for name in names:
        members.append(member := await library.member(here, name, email=f"{name}@example.org"))
        member.library, member.copy = here, await library.copy(here)
        await library.lend(member.copy, member, at="2020-01-01T00:00:00Z")
        await library.sweep()
    return members


async def request_reset(library, name="ada"):
    member = await library.member(await library.branch(f"Branch of {name}"), name, email=f"{name}@example.org")
    account = {"personId": member.person, "login": name, "password": "a long password"}
    await library.admin.do("accountCreate", input=account)
    await library.guest.do("passwordResetRequest", login=name)
    return member


async def undelivered(client, selection="reason", arguments="first: 50"):
    return await client.get(f"{{ undeliveredMail({arguments}) {{ nodes {{ {selection} }} }} }}")
