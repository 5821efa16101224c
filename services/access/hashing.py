"""Judging, hashing and comparing passwords, away from the event loop."""

import asyncio
import secrets
import unicodedata
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from threading import Lock

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from ..writing import ErrorCode, Field, Transaction
from ..writing.values import storable

SHORTEST_PASSWORD, LONGEST_PASSWORD = 8, 1_000
_FEWEST_GUESSES = 1_000_000
# zxcvbn's time grows steeply with the length.
_JUDGED_LENGTH = 64
# zxcvbn keeps the login that it is given in a global.
_ZXCVBN_LOCK = Lock()
_HASHER = PasswordHasher()
# Each hash takes 64 MB, so a crowd of sign-ins queues instead of filling the memory.
_HASHING_THREADS = ThreadPoolExecutor(2, "argon2")


def login_key(login: str) -> str:
    """Return a login in the form in which it is stored and compared."""
    return unicodedata.normalize("NFC", storable(login[:1_000]).strip()).lower()


def _normalised(password: str) -> str:
    return unicodedata.normalize("NFKC", password[: LONGEST_PASSWORD + 1])


def _bytes(password: str) -> bytes:
    return _normalised(password).encode(errors="replace")


def _is_common(password: str, login: str) -> bool:
    # Imported here so that commands that set no password do not load its word lists.
    from zxcvbn import zxcvbn

    with _ZXCVBN_LOCK:
        judged = _normalised(password).strip()[:_JUDGED_LENGTH]
        return not judged or bool(zxcvbn(judged, [login] if login else [])["guesses"] < _FEWEST_GUESSES)


async def hash_of(secret: str) -> str:
    return await asyncio.wrap_future(_HASHING_THREADS.submit(_HASHER.hash, _bytes(secret)))


async def hash_new_password(transaction: Transaction, password: str, field: Field, login: str | None = None) -> str:
    """Hash a new password, or note why it is refused and return an empty string."""
    login = login_key(login or "")
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        fault = f"A password has {SHORTEST_PASSWORD} to {LONGEST_PASSWORD:,} characters."
    elif login and login_key(password) == login:
        fault = "The password must not be the same as the login."
    elif await asyncio.wrap_future(_HASHING_THREADS.submit(_is_common, password, login)):
        fault = "This password is too common or too easy to guess. A few unrelated words make a good one."
    else:
        return await hash_of(password)
    transaction.refuse(ErrorCode.INVALID, fault, field)
    return ""


@cache
def _nobodys_hash() -> str:
    """Return a hash that no password matches, to compare with when there is no account."""
    return _HASHER.hash(secrets.token_bytes())


def _matches(stored: str | None, password: str) -> bool:
    nobodys = _nobodys_hash()
    with suppress(VerificationError, InvalidHashError):
        return _HASHER.verify(stored or nobodys, _bytes(password))
    return False


async def matches(stored: str | None, password: str) -> bool:
    """Compare a password with a hash. A missing hash costs the same work, so that the time does not give it away."""
    return await asyncio.wrap_future(_HASHING_THREADS.submit(_matches, stored, password))
