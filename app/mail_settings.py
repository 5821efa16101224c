"""The mail relay's settings, read from the environment."""

import os
from email.utils import parseaddr

from ..services.contacts import EMAIL
from ..services.notifications.mailing import Smtp
from .errors import SetupError


def _text(name: str) -> str:
    return os.environ.get(name, "").strip()


def read_smtp() -> Smtp | None:
    if not (url := _text("STACKROOM_SMTP_URL")):
        return None
    sender = _text("STACKROOM_MAIL_FROM") or "library@localhost.localdomain"
    if not EMAIL.fullmatch(parseaddr(sender)[1]) or not sender.isprintable():
        raise SetupError("STACKROOM_MAIL_FROM must be an e-mail address, with or without a name.")
    try:
        return Smtp.at(url, sender)
    except ValueError:
        raise SetupError(
            "STACKROOM_SMTP_URL must look like smtp://user:password@host:587, or begin smtps://."
        ) from None
