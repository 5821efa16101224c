"""The mail relay's settings, read from the environment."""

import os
import re
from email.utils import parseaddr
from pathlib import Path
from urllib.parse import urlsplit

from ..services.mail.oauth import OAuthClient
from ..services.mail.relay import Smtp, TlsPolicy, is_loopback
from ..services.writing.contacts import EMAIL
from .errors import SetupError

DEFAULT_SENDER = "library@localhost.localdomain"
_OAUTH = "STACKROOM_SMTP_OAUTH_"


def read_variable(name: str) -> str:
    """Return an environment variable without surrounding spaces. It is empty if the variable is not set."""
    return os.environ.get(name, "").strip()


def _path(name: str) -> Path | None:
    return Path(text).absolute() if (text := read_variable(name)) else None


def read_smtp() -> Smtp | None:
    """Read and check the relay's settings. Returns None if no relay is set."""
    if not (url := read_variable("STACKROOM_SMTP_URL")):
        return None
    sender = read_variable("STACKROOM_MAIL_FROM") or DEFAULT_SENDER
    if not EMAIL.fullmatch(parseaddr(sender)[1]) or not sender.isprintable():
        raise SetupError("STACKROOM_MAIL_FROM must be an e-mail address, with or without a name.")
    try:
        smtp = Smtp.at(url, sender)
    except ValueError:
        example = "smtp://user:password@host:587"
        raise SetupError(f"STACKROOM_SMTP_URL must look like {example}, or begin smtps://.") from None
    smtp = smtp._replace(tls_policy=_read_tls_policy(), ca_file=_path("STACKROOM_SMTP_CA_FILE"), oauth=_read_oauth())
    if smtp.uses_tls and smtp.tls_policy is TlsPolicy.OFF:
        raise SetupError("STACKROOM_SMTP_TLS is off, so STACKROOM_SMTP_URL must begin smtp://, not smtps://.")
    if smtp.ca_file:
        try:
            smtp.tls_context()
        except OSError as error:
            raise SetupError(f"STACKROOM_SMTP_CA_FILE must name a file of PEM certificates: {error}.") from None
    return smtp._replace(user=smtp.user or smtp.sender_address) if smtp.oauth else smtp


def _read_tls_policy() -> TlsPolicy:
    text = read_variable("STACKROOM_SMTP_TLS").lower()
    try:
        return TlsPolicy(text or TlsPolicy.AUTO)
    except ValueError:
        raise SetupError(f"STACKROOM_SMTP_TLS must be {' or '.join(TlsPolicy)}, not {text!r}.") from None


def _read_oauth() -> OAuthClient | None:
    if not any(name.startswith(_OAUTH) and read_variable(name) for name in os.environ):
        return None
    client = OAuthClient(
        token_url=read_variable(f"{_OAUTH}TOKEN_URL"),
        client_id=read_variable(f"{_OAUTH}CLIENT_ID"),
        client_secret=read_variable(f"{_OAUTH}CLIENT_SECRET"),
        scope=read_variable(f"{_OAUTH}SCOPE"),
        refresh_token=read_variable(f"{_OAUTH}REFRESH_TOKEN"),
        refresh_token_file=_path(f"{_OAUTH}REFRESH_TOKEN_FILE"),
    )
    if not _is_safe_for_secrets(client.token_url):
        raise SetupError(f"{_OAUTH}TOKEN_URL must be the provider's token address, and begin https://.")
    if not client.client_id:
        raise SetupError(f"OAuth needs {_OAUTH}CLIENT_ID.")
    if not (client.client_secret or client.refresh_token or client.refresh_token_file):
        raise SetupError(f"OAuth needs {_OAUTH}CLIENT_SECRET, or a refresh token, or both.")
    return client


def _is_safe_for_secrets(url: str) -> bool:
    """Say whether the URL uses HTTPS, or plain HTTP to this machine."""
    try:
        host = urlsplit(url).hostname
    except ValueError:
        return False
    return bool(host and re.match("https?://" if is_loopback(host) else "https://", url))
