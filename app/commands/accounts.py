"""Letting an administrator in."""

import sys
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..errors import SetupError
from .root import data_option, demo_option, library_at, stackroom

if TYPE_CHECKING:
    from ...services.operating.backend import Backend


@stackroom.command()
@data_option
@demo_option
@click.option("--days", default=365, show_default=True, type=click.IntRange(1, 36500), help="How long it lasts.")
def token(data: Path, demo: bool, days: int) -> None:
    """Print a new administrator token."""
    from ...services.access.tokens import administrator_token
    from ..opening import with_backend

    with library_at(data, demo) as settings:
        click.echo(with_backend(settings, lambda backend: administrator_token(backend.database, timedelta(days))))


@stackroom.command()
@data_option
@demo_option
@click.argument("login")
@click.option("--name", help="The administrator's name. By default, the login.")
@click.option("--remove-totp", is_flag=True, help="Also turn off the account's authenticator app and recovery codes.")
def account(data: Path, demo: bool, login: str, name: str | None, remove_totp: bool = False) -> None:
    """Make an administrator's account, or give an existing account a new password and every permission.

    An existing account loses its sign-ins, API keys, calendar address and PINs.
    The password is asked for, or read as one line from standard input.
    """
    from ...services.access.passwords import make_administrator
    from ...services.access.tokens import administrator
    from ...services.access.totp import remove_lost
    from ...services.writing import Refusal, Transaction, run_transaction
    from ..opening import with_backend

    if sys.stdin.isatty():
        password = click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        password = sys.stdin.readline().rstrip("\r\n")

    async def let_in(transaction: Transaction) -> bool:
        account = await make_administrator(transaction, login, name or login, password)
        if remove_totp:
            await remove_lost(transaction, account)
        return account.has_totp

    async def run(backend: "Backend") -> bool:
        return await run_transaction(backend.database, await administrator(backend.database), "account", let_in)

    with library_at(data, demo) as settings:
        try:
            has_totp = with_backend(settings, run)
        except Refusal as refusal:
            raise SetupError(str(refusal)) from None
    click.echo(f"{login} can sign in as an administrator.")
    if has_totp:
        advice = "If it is lost or not theirs, add --remove-totp."
        click.echo(f"That still takes a code from their authenticator app. {advice}")
