"""The command itself, and the options that every subcommand takes."""

from pathlib import Path
from typing import Any

import click
from platformdirs import user_data_path

data_option = click.option(
    "--data",
    type=click.Path(path_type=Path, readable=False),
    default=lambda: user_data_path("stackroom", appauthor=False),
    envvar="STACKROOM_DATA",
    metavar="DIR",
    help="The data folder. By default, the user's.",
)
demo_option = click.option("--demo", is_flag=True, help="Use the demo library, which is kept apart from real data.")


def library_at(data: Path, demo: bool) -> Any:
    """Return a context manager that opens the library, or the demo, in the data folder and yields its settings."""
    from ..opening import open_library

    return open_library(data.absolute() / "demo" if demo else data.absolute(), may_be_external=not demo)


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="stackroom")
def stackroom() -> None:
    """A library system behind one GraphQL API.

    It runs its own PostgreSQL in the data folder, unless STACKROOM_DATABASE_URL names a server.
    """
