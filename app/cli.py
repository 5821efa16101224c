"""The `stackroom` command. Each subcommand imports what it needs, so that the quick ones start quickly."""

import dataclasses
import gc
import json
import sys
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from platformdirs import user_data_path

from .errors import SetupError

if TYPE_CHECKING:
    from ..services.backend import Backend

data_option = click.option(
    "--data",
    type=click.Path(path_type=Path, readable=False),
    default=lambda: user_data_path("stackroom", appauthor=False),
    envvar="STACKROOM_DATA",
    metavar="DIR",
    help="The data folder. By default, the user's.",
)
demo_option = click.option("--demo", is_flag=True, help="Use the demo library, which is kept apart from real data.")


def _library(data: Path, demo: bool) -> Any:
    from .opening import open_library

    return open_library(data.absolute() / "demo" if demo else data.absolute(), may_be_external=not demo)


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="stackroom")
def stackroom() -> None:
    """A library system behind one GraphQL API.

    It runs its own PostgreSQL in the data folder, unless STACKROOM_DATABASE_URL names a server.
    """


@stackroom.command()
@data_option
@demo_option
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", default=8000, show_default=True, type=click.IntRange(0, 65535))
@click.option("--workers", default=1, show_default=True, type=click.IntRange(1), help="How many processes answer.")
def serve(data: Path, demo: bool, host: str, port: int, workers: int) -> None:
    """Serve the API at /graphql."""
    from . import serving
    from .demo.loading import prepare_demo
    from .opening import with_backend

    async def prepare(backend: "Backend") -> list[str]:
        return await prepare_demo(backend.database) if demo else []

    with serving.listening(host, port) as listener, _library(data, demo) as settings:
        notes = with_backend(settings, prepare)
        click.echo("\n".join([f"Stackroom is at {serving.address_of(listener)}/graphql", *notes, "Ctrl-C stops it."]))
        serving.serve(settings, listener, workers)


@stackroom.command("import")
@data_option
@demo_option
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False), metavar="FILE...")
@click.option("--encoding", metavar="NAME", help="The files' code page, such as windows-1251.")
@click.option("--source", metavar="NAME", help="The agency whose control numbers the records carry in 001.")
@click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
@click.option("--strict", is_flag=True, help="Fail if any record or file is refused.")
@click.option("--verbose", is_flag=True, help="List every warning and skipped record.")
def import_files(
    data: Path, demo: bool, files: tuple[Path, ...], as_json: bool, strict: bool, verbose: bool, **options: Any
) -> None:
    """Load records. A folder stands for every file in it."""
    from ..services.importing.batches import Options
    from ..services.importing.reader_process import reading

    paths = [found for path in files for found in _files_in(path)]
    # An import makes millions of short-lived objects, and next to no cycles.
    gc.set_threshold(1_000_000)
    with reading(paths, Options(**options)) as batches, _library(data, demo) as settings:
        from ..models.viewer import OPERATOR
        from ..services.importing.importer import Importer
        from .import_report import TerminalReport
        from .opening import with_backend

        report = TerminalReport(paths, verbose=verbose)

        async def run(backend: "Backend") -> dict[str, int]:
            with report:
                return dataclasses.asdict(await Importer(backend.database, OPERATOR, report).run(paths, batches))

        counts = with_backend(settings, run)
    click.echo(json.dumps(counts) if as_json else ", ".join(f"{count:,} {name}" for name, count in counts.items()))
    if sum(counts.values()) == counts["refused"] or (strict and (counts["refused"] or report.failures)):
        sys.exit(1)


def _files_in(path: Path) -> list[Path]:
    inside = sorted(it for it in path.rglob("*") if it.is_file() and it.name[0] != ".") if path.is_dir() else []
    return inside or [path]


@stackroom.command()
@data_option
@demo_option
@click.option("--days", default=365, show_default=True, type=click.IntRange(1, 36500), help="How long it lasts.")
def token(data: Path, demo: bool, days: int) -> None:
    """Print a new administrator token."""
    from ..services.access.tokens import administrator_token
    from .opening import with_backend

    with _library(data, demo) as settings:
        click.echo(with_backend(settings, lambda backend: administrator_token(backend.database, timedelta(days))))


@stackroom.command()
@data_option
@demo_option
@click.argument("login")
@click.option("--name", help="The administrator's name. By default, the login.")
def account(data: Path, demo: bool, login: str, name: str | None) -> None:
    """Make an administrator's account, or give an existing account a new password and every permission.

    The password is asked for, or read as one line from standard input.
    """
    from ..services import rules as rules
    from ..services.access.passwords import make_administrator
    from ..services.access.tokens import administrator
    from ..services.desk import at_desk
    from ..services.refusals import Refusal
    from .opening import with_backend

    if sys.stdin.isatty():
        password = click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        password = sys.stdin.readline().rstrip("\r\n")

    async def run(backend: "Backend") -> None:
        viewer = await administrator(backend.database)
        await at_desk(
            backend.database, viewer, "account", lambda it: make_administrator(it, login, name or login, password)
        )

    with _library(data, demo) as settings:
        try:
            with_backend(settings, run)
        except Refusal as refusal:
            raise SetupError(str(refusal)) from None
    click.echo(f"{login} can sign in as an administrator.")


@stackroom.command()
@data_option
@demo_option
@click.argument("document", required=False)
@click.option("--variables", metavar="JSON", default="{}", help="The variables, as a JSON object.")
@click.option("--operation", metavar="NAME", help="Which operation to run, if the document has several.")
@click.option("--token", metavar="TOKEN", help="Run as this token's holder, not as the administrator.")
def query(
    data: Path, demo: bool, document: str | None, variables: str, operation: str | None, token: str | None
) -> None:
    """Run a GraphQL document, given as an argument or on standard input. Fails if the answer has errors."""
    from .opening import with_backend
    from .querying import parse_variables, run_document

    text = sys.stdin.buffer.read().decode("utf-8-sig", "replace") if document in (None, "-") else document
    values = parse_variables(variables)
    with _library(data, demo) as settings:
        answer = with_backend(settings, lambda it: run_document(settings, it, text or "", values, operation, token))
    click.echo(json.dumps(answer, ensure_ascii=False, indent=2).encode(errors="backslashreplace"))
    if "errors" in answer:
        sys.exit(1)


@stackroom.command()
@data_option
@demo_option
def reindex(data: Path, demo: bool) -> None:
    """Rebuild the search index. A running server goes on answering meanwhile."""
    from .opening import with_backend

    with _library(data, demo) as settings:
        count = with_backend(settings, lambda backend: backend.finder.run(backend.finder.index.rebuild))
    click.echo(f"{count:,} works indexed")


@stackroom.command()
@data_option
@demo_option
def jobs(data: Path, demo: bool) -> None:
    """Run the sweeps and send the mail, once. A running server does both by itself."""
    from ..services.jobs import sweep
    from ..services.notifications.mailing import send_mail
    from ..services.printing.sending import run_printers
    from .opening import with_backend

    async def run(backend: "Backend") -> dict[str, int]:
        done = await sweep(backend.database) | {"print jobs": await run_printers(backend.database)}
        return done | {"mail": await send_mail(backend.database, settings.smtp) if settings.smtp else 0}

    with _library(data, demo) as settings:
        click.echo(
            ", ".join(f"{name.replace('_', ' ')}: {count}" for name, count in with_backend(settings, run).items())
        )


@stackroom.command("cutter-table")
@data_option
@demo_option
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@click.option("--library", metavar="CODE", help="The library's code or name, if there are several.")
@click.option("--encoding", metavar="NAME", help="The file's code page, such as windows-1251.")
def cutter_table(data: Path, demo: bool, file: Path, library: str | None, encoding: str | None) -> None:
    """Load a library's own Cutter table from a CSV file. Marks that have been given stay."""
    from ..formats.cutter_tables import read_table, text_of
    from ..formats.records import UnreadableFile
    from ..models.viewer import OPERATOR
    from ..services.database import Lock
    from ..services.desk import Desk, at_desk
    from ..services.marks.giving import library_named, load_table
    from ..services.refusals import Refusal
    from .opening import with_backend

    async def load(desk: Desk) -> None:
        await load_table(desk, await library_named(desk, library), table)

    try:
        table = read_table(text_of(file, encoding))
        with _library(data, demo) as settings:
            with_backend(settings, lambda it: at_desk(it.database, OPERATOR, "cutterTableSet", load, Lock.CATALOGUE))
    except UnreadableFile as fault:
        raise SetupError(f"{file}: {fault}") from None
    except Refusal as refusal:
        raise SetupError(str(refusal)) from None
    click.echo(f"{len(table):,} prefixes loaded")


@stackroom.command()
@data_option
def schema(data: Path) -> None:
    """Print the GraphQL schema."""
    from ..resolvers.api import build_schema

    click.echo(str(build_schema()).encode())


def main() -> None:
    try:
        stackroom()
    except (SetupError, ChildProcessError) as error:
        sys.exit(f"stackroom: {error}")
