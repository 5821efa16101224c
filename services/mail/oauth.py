"""Access tokens for XOAUTH2, by the client-credentials or the refresh-token grant of RFC 6749."""

import asyncio
import json
import re
import ssl
import tempfile
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPSHandler, ProxyHandler, build_opener

from ...models.core import clock
from .failures import Blame, MailFailure, Stage

_TIMEOUT_SECONDS = 20
_ASSUMED_LIFETIME_SECONDS = 300
_RENEWED_EARLY = timedelta(minutes=1)
_LONGEST_ANSWER = 1_000_000
_ADVICE = "Check the STACKROOM_SMTP_OAUTH_* settings. The client secret or the refresh token may have expired."


def _failure(reason: str, advice: str = _ADVICE, reply: str | None = None) -> MailFailure:
    return MailFailure(Blame.RELAY, reason, advice, stage=Stage.AUTH, reply=reply)


@dataclass
class OAuthClient:
    """Fetches an access token, and keeps it until shortly before it expires."""

    token_url: str
    client_id: str
    client_secret: str = field(default="", repr=False)
    scope: str = ""
    refresh_token: str = field(default="", repr=False)
    refresh_token_file: Path | None = None
    _access_token: str = field(default="", init=False, repr=False)
    _renew_at: datetime | None = field(default=None, init=False)

    @property
    def has_token(self) -> bool:
        return self._renew_at is not None and clock.now() < self._renew_at

    def forget_token(self) -> None:
        self._renew_at = None

    async def access_token(self, tls: ssl.SSLContext) -> str:
        """Return a current access token, fetching one if need be. Raises MailFailure."""
        if not self.has_token:
            await asyncio.to_thread(self._renew, tls)
        return self._access_token

    def _renew(self, tls: ssl.SSLContext) -> None:
        try:
            if self.refresh_token_file:
                self.refresh_token = self.refresh_token_file.read_text("utf-8").strip()
            answer = self._request(tls)
            self._keep_refresh_token(answer.get("refresh_token"))
        except (OSError, UnicodeError) as error:
            advice = "Let Stackroom read STACKROOM_SMTP_OAUTH_REFRESH_TOKEN_FILE, and write to its folder."
            raise _failure(f"The refresh token's file cannot be used: {error}.", advice) from error
        lifetime = str(answer.get("expires_in"))
        seconds = int(lifetime) if re.fullmatch("[0-9]{1,9}", lifetime) else _ASSUMED_LIFETIME_SECONDS
        self._access_token = answer["access_token"]
        self._renew_at = clock.now() + timedelta(seconds=seconds) - _RENEWED_EARLY

    def _request(self, tls: ssl.SSLContext) -> dict[str, Any]:
        """Return the token server's answer, which holds an access token."""
        form = {
            "grant_type": "refresh_token" if self.refresh_token else "client_credentials",
            "client_id": self.client_id,
            "client_secret": self.client_secret,
            "refresh_token": self.refresh_token,
            "scope": self.scope,
        }
        try:
            status, body = self._post({name: value for name, value in form.items() if value}, tls)
        except (OSError, HTTPException, ValueError) as error:
            advice = "Check STACKROOM_SMTP_OAUTH_TOKEN_URL, and that this machine may reach it."
            raise _failure(f"The token server cannot be reached: {getattr(error, 'reason', error)}.", advice) from error
        try:
            answer = dict(json.loads(body))
        except (ValueError, TypeError):
            answer = {}
        if not (isinstance(token := answer.get("access_token"), str) and token):
            cause = f", {answer['error']}" if re.fullmatch(r"\w{1,40}", str(answer.get("error", ""))) else ""
            reply = str(answer.get("error_description", "")) or None
            raise _failure(f"The token server gave no access token (HTTP {status}{cause}).", reply=reply)
        return answer

    def _post(self, form: dict[str, str], tls: ssl.SSLContext) -> tuple[int, bytes]:
        # Plain HTTP is for a token server on this machine, and a proxy would see the secret.
        proxies = ProxyHandler(None if self.token_url.startswith("https:") else {})
        try:
            opener = build_opener(proxies, HTTPSHandler(context=tls))
            response = opener.open(self.token_url, urlencode(form).encode(), _TIMEOUT_SECONDS)
        except HTTPError as refusal:
            response = refusal
        with response:
            return response.status, response.read(_LONGEST_ANSWER)

    def _keep_refresh_token(self, token: object) -> None:
        """Adopt the refresh token that came with an answer, since the one that it replaces will expire."""
        if not (self.refresh_token and token and isinstance(token, str)) or token == self.refresh_token:
            return
        self.refresh_token = token
        if self.refresh_token_file:
            with tempfile.NamedTemporaryFile("w", dir=self.refresh_token_file.parent, delete=False) as draft:
                draft.write(token)
            Path(draft.name).replace(self.refresh_token_file)
