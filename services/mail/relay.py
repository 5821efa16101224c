"""The mail relay: its settings, and a conversation with it."""

import asyncio
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from email import policy
from email.message import EmailMessage
from email.utils import format_datetime, make_msgid, parseaddr
from enum import StrEnum, auto
from ipaddress import ip_address
from pathlib import Path
from typing import NamedTuple, Self
from urllib.parse import unquote, urlsplit

import aiosmtplib

from ...models.core import clock
from .failures import Blame, MailFailure, Stage, failure_of_reply
from .oauth import OAuthClient

_TIMEOUT_SECONDS = 20
# Relays limit both the sign-ins in a minute and the mails on a connection.
_MAILS_PER_CONNECTION = 10
_TLS_ADVICE = (
    "Use the relay's TLS port in STACKROOM_SMTP_URL (smtp://host:587 or smtps://host:465). "
    "If you trust the network, set STACKROOM_SMTP_TLS=optional."
)


class TlsPolicy(StrEnum):
    AUTO = auto()
    """Passwords, tokens and reset codes need TLS, unless the relay is on this machine."""
    REQUIRED = auto()
    OPTIONAL = auto()
    OFF = auto()


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.rstrip(".") == "localhost"


class Smtp(NamedTuple):
    """The settings for a mail relay."""

    host: str
    port: int
    uses_tls: bool
    """Whether TLS begins on connecting, rather than by STARTTLS."""
    user: str | None
    password: str | None
    sender: str
    tls_policy: TlsPolicy = TlsPolicy.AUTO
    ca_file: Path | None = None
    oauth: OAuthClient | None = None

    @classmethod
    def at(cls, url: str, sender: str) -> "Smtp":
        """Read the settings from an smtp:// or smtps:// URL. Raises ValueError for any other."""
        parts = urlsplit(url)
        if parts.scheme not in ("smtp", "smtps") or not parts.hostname:
            raise ValueError
        user, password = (text and unquote(text) for text in (parts.username, parts.password))
        uses_tls = parts.scheme == "smtps"
        return cls(parts.hostname, parts.port or (465 if uses_tls else 25), uses_tls, user, password, sender)

    @property
    def sender_address(self) -> str:
        return parseaddr(self.sender)[1]

    def tls_context(self) -> ssl.SSLContext:
        """Trust the system's certificate authorities, and the private one if there is one."""
        context = ssl.create_default_context()
        if self.ca_file:
            context.load_verify_locations(self.ca_file)
        return context

    async def send(self, address: str, subject: str, body: str, key: str | None = None) -> None:
        """Send one mail on a connection of its own. Raises MailFailure."""
        async with RelaySession(self) as session:
            await session.send(address, subject, body, key)


class RelaySession:
    """A connection to the relay, made when first needed and again after a failure. Its methods raise MailFailure."""

    def __init__(self, smtp: Smtp) -> None:
        self.smtp = smtp
        self.is_encrypted = False
        self._client = aiosmtplib.SMTP()
        self._mails_sent = 0

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if error_type:
            self._client.close()
        await self._disconnect()

    @property
    def may_carry_secrets(self) -> bool:
        smtp = self.smtp
        return self.is_encrypted or smtp.tls_policy in (TlsPolicy.OPTIONAL, TlsPolicy.OFF) or is_loopback(smtp.host)

    async def open(self, *, for_secret: bool = False) -> None:
        """Connect and sign in, unless that is done. With `for_secret`, make sure that a reset code may be sent."""
        if not self._client.is_connected or self._mails_sent >= _MAILS_PER_CONNECTION:
            await self._disconnect()
            await self._connect()
        if for_secret and not self.may_carry_secrets:
            reason = "The relay offers no STARTTLS, and a code for an account is not sent without TLS."
            raise MailFailure(Blame.RELAY, reason, _TLS_ADVICE, stage=Stage.DATA)

    async def check(self) -> None:
        """Go as far as naming the sender, and send nothing."""
        await self.open()
        await self._name_sender(needs_utf8=not self.smtp.sender_address.isascii())
        with self._during(Stage.MAIL):
            await self._client.rset()

    async def send(
        self, address: str, subject: str, body: str, key: str | None = None, *, secret: bool = False
    ) -> None:
        """Send one mail. Mails with one `key` have one Message-ID, by which a mailbox knows a repeat."""
        # The mail libraries would read a:b@example.org as b@example.org, who is someone else.
        if parseaddr(address)[1] != address or not address.isprintable():
            raise MailFailure(Blame.ADDRESS, "The recipient's address is malformed.", "Correct it.")
        await self.open(for_secret=secret)
        needs_utf8 = not (address + self.smtp.sender_address).isascii()
        message = _message(self.smtp, address, subject, body, key, needs_utf8)
        try:
            await self._name_sender(needs_utf8)
        except MailFailure as failure:
            if not self._mails_sent or failure.blame is not Blame.RELAY:
                raise
            # The relay may take fewer mails on one connection than we offer it.
            await self.open(for_secret=secret)
            await self._name_sender(needs_utf8)
        with self._during(Stage.RCPT):
            await self._client.rcpt(address, encoding="utf-8")
        with self._during(Stage.DATA):
            await self._client.data(message)
        self._mails_sent += 1

    async def _connect(self) -> None:
        smtp, self._mails_sent, self.is_encrypted = self.smtp, 0, False
        with self._during(Stage.CONNECT):
            tls = await asyncio.to_thread(smtp.tls_context)
            self._client = client = aiosmtplib.SMTP(
                hostname=smtp.host,
                port=smtp.port,
                use_tls=smtp.uses_tls,
                start_tls=False,
                tls_context=tls,
                timeout=_TIMEOUT_SECONDS,
            )
            await client.connect()
        await self._greet()
        if not smtp.uses_tls and smtp.tls_policy is not TlsPolicy.OFF and client.supports_extension("starttls"):
            with self._during(Stage.STARTTLS):
                await client.starttls()
            await self._greet()
        with self._during(Stage.STARTTLS):
            self.is_encrypted = client.get_transport_info("sslcontext") is not None
            if smtp.tls_policy is TlsPolicy.REQUIRED and not self.is_encrypted:
                raise MailFailure(Blame.RELAY, "The relay offers no STARTTLS, and TLS is required.", _TLS_ADVICE)
            if smtp.user and not self.may_carry_secrets:
                reason = "The relay offers no STARTTLS, and a password or token is not sent without TLS."
                raise MailFailure(Blame.RELAY, reason, _TLS_ADVICE)
        with self._during(Stage.AUTH):
            if smtp.user and smtp.oauth:
                await self._sign_in_with_token(smtp.user, smtp.oauth, tls)
            elif smtp.user:
                await client.login(smtp.user, smtp.password or "")

    async def _greet(self) -> None:
        with self._during(Stage.EHLO):
            try:
                await self._client.ehlo()
            except aiosmtplib.SMTPHeloError as error:
                if error.code < 500 or not self._client.is_connected:
                    raise
                await self._client.helo()

    async def _sign_in_with_token(self, user: str, oauth: OAuthClient, tls: ssl.SSLContext) -> None:
        if "xoauth2" not in self._client.server_auth_methods:
            advice = "Use a relay that does, or a password in place of the STACKROOM_SMTP_OAUTH_* settings."
            raise MailFailure(Blame.RELAY, "The relay does not offer XOAUTH2.", advice, stage=Stage.AUTH)
        was_cached = oauth.has_token
        try:
            await self._client.auth_xoauth2(user, await oauth.access_token(tls))
        except aiosmtplib.SMTPAuthenticationError as error:
            oauth.forget_token()
            if was_cached and self._client.is_connected:
                # A token can be revoked before it expires.
                return await self._sign_in_with_token(user, oauth, tls)
            failure = failure_of_reply(Stage.AUTH, error.code, error.message)
            failure.advice = "Check STACKROOM_SMTP_OAUTH_SCOPE, and that the application may send as this user."
            raise failure from None

    async def _name_sender(self, needs_utf8: bool) -> None:
        if needs_utf8 and not self._client.supports_extension("smtputf8"):
            blame = Blame.ADDRESS if self.smtp.sender_address.isascii() else Blame.RELAY
            whose = "recipient" if blame is Blame.ADDRESS else "sender"
            reason = f"The {whose}'s address has letters outside ASCII, and the relay does not offer SMTPUTF8."
            raise MailFailure(blame, reason, "Use another address.", stage=Stage.MAIL)
        with self._during(Stage.MAIL):
            options = ["SMTPUTF8"] if needs_utf8 else []
            await self._client.mail(self.smtp.sender_address, options=options, encoding="utf-8")

    @contextmanager
    def _during(self, stage: Stage) -> Iterator[None]:
        """Turn what goes wrong into a MailFailure, and hang up so that the next mail starts afresh."""
        try:
            yield
        except (MailFailure, aiosmtplib.SMTPException, OSError, ValueError) as error:
            self._client.close()
            raise (error if isinstance(error, MailFailure) else _failure_of_error(stage, error)) from None

    async def _disconnect(self) -> None:
        try:
            with suppress(aiosmtplib.SMTPException, OSError):
                await self._client.quit(timeout=2)
        finally:
            self._client.close()


def _message(smtp: Smtp, address: str, subject: str, body: str, key: str | None, needs_utf8: bool) -> bytes:
    message = EmailMessage(policy.SMTP.clone(utf8=needs_utf8, cte_type="7bit"))
    message["From"], message["To"], message["Subject"] = smtp.sender, address, subject.replace("=?", "= ?")
    message["Date"], message["Auto-Submitted"] = format_datetime(clock.now()), "auto-generated"
    domain = smtp.sender_address.rpartition("@")[2]
    message["Message-ID"] = f"<{key}@{domain}>" if key else make_msgid(domain=domain)
    message.set_content(body)
    return message.as_bytes()


def _failure_of_error(stage: Stage, error: Exception) -> MailFailure:
    if isinstance(error, aiosmtplib.SMTPResponseException):
        return failure_of_reply(stage, error.code, error.message)
    cause = error.__cause__ if isinstance(error.__cause__, OSError) else error
    advice = "Check the host and the port in STACKROOM_SMTP_URL: port 465 takes smtps://, and 25 and 587 take smtp://."
    if isinstance(cause, ssl.SSLCertVerificationError):
        reason = f"The relay's certificate failed its check: {cause.verify_message.rstrip('.')}."
        advice = (
            "Name the relay in STACKROOM_SMTP_URL as its certificate does, and renew a certificate that has expired. "
            "For a private CA or a self-signed certificate, set STACKROOM_SMTP_CA_FILE."
        )
    elif isinstance(cause, ssl.SSLError):
        reason = f"TLS with the relay failed ({cause.reason} at {stage})."
    elif isinstance(error, TimeoutError):
        reason = f"The relay did not answer within {_TIMEOUT_SECONDS} seconds (at {stage})."
    elif isinstance(cause, ConnectionRefusedError):
        reason = "The connection to the relay failed: nothing listens on that port."
    elif isinstance(error, OSError):
        reason = f"The connection to the relay failed ({getattr(cause, 'strerror', None) or 'closed'} at {stage})."
    elif stage is Stage.AUTH:
        reason = "The relay offers no way to sign in with a password."
        advice = "Use its submission port (587 or 465), or OAuth, or take the user out of STACKROOM_SMTP_URL."
    else:
        reason = f"The relay could not be used ({type(error).__name__} at {stage})."
    return MailFailure(Blame.RELAY, reason, advice, stage=stage)
