"""Why a mail was not sent, and what a relay's reply means (RFC 5321 and RFC 3463)."""

import re
from enum import Enum, StrEnum, auto

from ..writing.values import storable

_LONGEST_REPLY = 1_000
# qmail puts the enhanced status code last, after a hash sign.
_STATUS = re.compile(r"(?:^|#)[45]\.(\d{1,3}\.\d{1,3})(?!\.?\d)")
_ADDRESS_OR_LINK = re.compile(r"\S*(?:@|://)\S*")
_SECRET_CODE = re.compile(r"stk_[\w-]+")

# Enhanced status codes, without their first digit.
_BAD_RECIPIENT = ("1.1", "1.2", "1.3", "1.6", "1.10")
_BAD_SENDER = ("1.7", "1.8")
_DISABLED_MAILBOX, _FULL_MAILBOX, _TOO_LARGE, _SENDING_LIMIT = "2.1", "2.2", "3.4", "4.5"

_OF_SENDER = re.compile(r"\bsender\b|send ?as|\bmail from\b|\bfrom address|return.path")
_OF_LIMIT = re.compile(r"quota|limit|\brate\b|too many")
_OF_ACCESS = re.compile(r"relay(?! recipient table)|authenticat|rcpthosts|\bhelo\b|client host")
_OF_POLICY = re.compile(r"spam|block|blacklist|policy|\bip\b|\btls\b|starttls")
_OF_FULL_MAILBOX = re.compile(r"mailbox (is )?full|over quota|storage")
_OF_UNKNOWN_ADDRESS = re.compile(
    r"(no such|unknown|invalid|bad|illegal|malformed) (local )?(user|recipient|mailbox|address|account|person)"
    r"|(user|recipient|mailbox|address|account|domain)( name)?( is| was)? "
    r"(unknown|not found|not known|invalid|unavailable|disabled|not allowed|does ?n.t exist)"
    r"|unroute?able (address|(mail )?domain)|no mailbox|not a valid (mailbox|recipient|user)"
)


class Stage(StrEnum):
    """A step of an SMTP conversation."""

    CONNECT = "connecting"
    EHLO = "EHLO"
    STARTTLS = "STARTTLS"
    AUTH = "AUTH"
    MAIL = "MAIL FROM"
    RCPT = "RCPT TO"
    DATA = "DATA"


class Blame(Enum):
    ADDRESS = auto()
    """The recipient's address is wrong, so trying again is of no use."""
    MAIL = auto()
    """Something holds up this one mail, such as a full mailbox."""
    RELAY = auto()
    """The relay or our settings for it are at fault, or the reply does not say what is."""


class MailFailure(Exception):
    """A mail was not sent. `reason` names nobody and may be logged; `reply` may quote an address, and must not be."""

    def __init__(
        self, blame: Blame, reason: str, advice: str = "", *, stage: Stage | None = None, reply: str | None = None
    ) -> None:
        super().__init__(reason)
        self.blame, self.reason, self.advice, self.stage = blame, reason, advice, stage
        # A content filter may quote the mail that it refuses, with its reset code.
        self.reply = reply and _SECRET_CODE.sub("[code]", " ".join(storable(reply).split()))[:_LONGEST_REPLY]

    @property
    def affects_all_mail(self) -> bool:
        """Whether the relay failed before it was told anything of a particular mail."""
        return self.blame is Blame.RELAY and self.stage not in (Stage.RCPT, Stage.DATA)


def failure_of_reply(stage: Stage, code: int, text: str) -> MailFailure:
    """Interpret a relay's refusal."""
    found = _STATUS.search(text.strip())
    status = found[1] if found else ""
    # An address such as relay@example.org must not count as wording.
    words = " ".join(_ADDRESS_OR_LINK.sub("", text).lower().split())
    blame = _blame(stage, code, status, words)
    meaning, advice = _explain(blame, stage, code, status, words)
    codes = f"{code} {found[0].lstrip('#')}" if found else str(code)
    return MailFailure(blame, f"{meaning} ({codes} at {stage}).", advice, stage=stage, reply=f"{code} {text}")


def _is_about_sender(status: str, words: str) -> bool:
    return status in _BAD_SENDER or bool(_OF_SENDER.search(words))


def _blame(stage: Stage, code: int, status: str, words: str) -> Blame:
    """Decide what a refusal is due to, and blame the address only on evidence.

    Postfix and Exim put off most refusals until RCPT TO, whatever the cause.
    """
    if stage not in (Stage.RCPT, Stage.DATA) or code in (421, 530) or _is_about_sender(status, words):
        return Blame.RELAY
    is_permanent = 500 <= code < 600
    if is_permanent and status in _BAD_RECIPIENT and not _OF_ACCESS.search(words):
        return Blame.ADDRESS
    if stage is Stage.DATA:
        # A full or disabled mailbox here is our own, as Microsoft 365 reports it.
        return Blame.MAIL if status == _TOO_LARGE or status.startswith("6.") else Blame.RELAY
    if status == _SENDING_LIMIT or _OF_ACCESS.search(words):
        return Blame.RELAY
    if status == _FULL_MAILBOX or _OF_FULL_MAILBOX.search(words):
        return Blame.MAIL
    if _OF_LIMIT.search(words):
        return Blame.MAIL if status == _DISABLED_MAILBOX else Blame.RELAY
    if not is_permanent:
        return Blame.MAIL
    is_unknown = status == _DISABLED_MAILBOX or _OF_UNKNOWN_ADDRESS.search(words)
    return Blame.ADDRESS if is_unknown and not _OF_POLICY.search(words) else Blame.RELAY


def _explain(blame: Blame, stage: Stage, code: int, status: str, words: str) -> tuple[str, str]:
    """Return what a reply means, and what to do about it."""
    if blame is Blame.ADDRESS:
        return "The relay refused the recipient's address", "Correct the address, and send the mail again."
    if blame is Blame.MAIL:
        return "The relay did not take this mail", "Try again later."
    if status == _SENDING_LIMIT or _OF_LIMIT.search(words):
        return "The relay's sending limit is reached", "Wait, or ask the relay's provider for a higher limit."
    if stage is Stage.AUTH:
        advice = "Check the user and the password in STACKROOM_SMTP_URL. The provider may require OAuth instead."
        return "The relay refused the sign-in", advice
    if code == 530 or _OF_ACCESS.search(words):
        advice = "Give a user and a password in STACKROOM_SMTP_URL, or have the relay accept this machine."
        return "The relay does not let us send", advice
    if code >= 500 and (stage is Stage.MAIL or _is_about_sender(status, words)):
        return "The relay refused the sender", "Set STACKROOM_MAIL_FROM to an address that this account may send from."
    return "The relay refused", "If this lasts, show the relay's reply to whoever runs it."
