"""Checking an installation."""

import sys
from pathlib import Path

import click

from .root import data_option, demo_option, stackroom


@stackroom.command()
@data_option
@demo_option
@click.option("--send-to", metavar="ADDRESS", help="Also send a test mail to this address.")
def doctor(data: Path, demo: bool, send_to: str | None) -> None:
    """Check the settings, database, index, disk, mail and printers, and say what to do about each fault."""
    from ...services.writing.contacts import EMAIL
    from .checkup import Verdict, examine

    if send_to is not None and not EMAIL.fullmatch(send_to):
        raise click.BadParameter("It must be an e-mail address.", param_hint="--send-to")
    has_fault = False
    for part, finding in examine(data.absolute() / "demo" if demo else data.absolute(), is_demo=demo, send_to=send_to):
        click.echo(f"{finding.verdict:<8}{part:<10}{finding.detail}")
        if finding.advice:
            click.echo(f"{'':<18}{finding.advice}")
        has_fault |= finding.verdict is Verdict.FAULT
    sys.exit(1 if has_fault else 0)
