"""The second step of signing in: a time-based one-time password (RFC 6238), or a recovery code in its place."""

import hmac
import re
import secrets
import unicodedata

import pyotp

from ...models import tables as db
from ...models.access import SignInFailureReason, TokenKind
from ...models.core import clock
from ..writing import ErrorCode, Transaction
from .failures import record_failure
from .throttling import count_attempt, forget_attempts, refuse_as_too_soon
from .tokens import digest, revoke_tokens
from .verifying import own_account

RECOVERY_CODES = 10
_ISSUER = "Stackroom"
_STEP_SECONDS = 30
# Without the letters and digits that are mistaken for each other. Sixteen of them hold 79 bits.
_RECOVERY_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"
_CODE = ("code",)


def _plain(code: str) -> str:
    return re.sub(r"[\s-]", "", unicodedata.normalize("NFKC", code[:100])).lower()


def _use_code(account: db.Account, code: str) -> bool:
    """Use up a recovery code or an app's code. The app's clock may be one step ahead or behind."""
    code = _plain(code)
    if (used := digest(code).hex()) in account.recovery_digests:
        account.recovery_digests = [it for it in account.recovery_digests if it != used]
        return True
    generator, present = pyotp.HOTP(account.totp_secret or ""), int(clock.now().timestamp()) // _STEP_SECONDS
    for step in range(present + 1, max(present - 2, account.totp_last_step or 0), -1):
        if hmac.compare_digest(digest(generator.at(step)), digest(code)):
            account.totp_last_step = step
            return True
    return False


async def require_code(transaction: Transaction, account: db.Account, code: str | None) -> None:
    """Refuse unless the code is right and unused. The account must be locked, so that a code works only once.

    Wrong codes have one counter for the account, which neither a right password nor a new one clears.
    """
    if not (code and code.strip()):
        message = "Give the code from your authenticator app, or a recovery code."
        transaction.stop(ErrorCode.TOTP_REQUIRED, message, _CODE)
    counter = f"totp\n{account.totp_secret}"
    if not await count_attempt(transaction.database, counter):
        await record_failure(transaction, account.person_id, SignInFailureReason.TOO_MANY_ATTEMPTS)
        refuse_as_too_soon(transaction, _CODE)
    if not _use_code(account, code):
        await record_failure(transaction, account.person_id, SignInFailureReason.WRONG_CODE)
        transaction.stop(ErrorCode.INVALID, "The code is wrong, or has been used.", _CODE)
    await forget_attempts(transaction.database, counter)


async def enrol(transaction: Transaction, password: str) -> tuple[str, str]:
    """Return a new secret and its `otpauth:` address. It takes effect once it is confirmed."""
    account = await own_account(transaction, password)
    if account.has_totp:
        message = "You already use an authenticator app. Turn it off before you set up another."
        transaction.stop(ErrorCode.DUPLICATE, message)
    account.totp_secret = secret = pyotp.random_base32()
    return secret, pyotp.TOTP(secret, name=account.login, issuer=_ISSUER).provisioning_uri()


async def confirm(transaction: Transaction, account: db.Account, code: str) -> list[str]:
    """Turn the second step on, end the other sign-ins, which never passed it, and return the recovery codes."""
    if account.has_totp or account.totp_secret is None:
        transaction.stop(ErrorCode.INVALID, "There is nothing to confirm. Start with `totpEnrol`.")
    await require_code(transaction, account, code)
    account.has_totp = True
    await revoke_tokens(transaction, account.person_id, TokenKind.SIGN_IN, but=transaction.viewer.token_id)
    return new_recovery_codes(account)


def new_recovery_codes(account: db.Account) -> list[str]:
    """Replace an account's recovery codes, and return the new ones. Only their digests are stored."""

    def group() -> str:
        return "".join(secrets.choice(_RECOVERY_ALPHABET) for _ in range(4))

    codes = ["-".join(group() for _ in range(4)) for _ in range(RECOVERY_CODES)]
    account.recovery_digests = [digest(_plain(it)).hex() for it in codes]
    return codes


async def own_enrolled_account(transaction: Transaction, password: str, code: str) -> db.Account:
    """Return the viewer's locked account, once they have passed both steps again."""
    account = await own_account(transaction, password)
    if not account.has_totp:
        transaction.stop(ErrorCode.INVALID, "You do not use an authenticator app.")
    await require_code(transaction, account, code)
    return account


def turn_off(account: db.Account) -> None:
    account.has_totp, account.totp_secret, account.totp_last_step, account.recovery_digests = False, None, None, []


async def remove_lost(transaction: Transaction, account: db.Account) -> None:
    """Turn the second step off for someone who has lost their device, and end the sign-ins that may be on it."""
    turn_off(account)
    await revoke_tokens(transaction, account.person_id, TokenKind.SIGN_IN)
