"""Real Argon2 and zxcvbn, at a small share of their cost."""

from functools import cache

from argon2 import PasswordHasher

from stackroom.services.access import hashing

REAL_HASHER = hashing._HASHER


def make_passwords_cheap():
    hashing._HASHER = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)
    hashing._is_common = cache(hashing._is_common)
