"""Using the API with no server."""

import json
import sys
from functools import partial
from pathlib import Path

import click

from .root import data_option, demo_option, library_at, stackroom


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
    from ..opening import with_backend
    from .documents import parse_variables, run_document

    text = sys.stdin.buffer.read().decode("utf-8-sig", "replace") if document in (None, "-") else document
    values = parse_variables(variables)
    with library_at(data, demo) as settings:
        run = partial(run_document, settings, document=text or "", variables=values, operation=operation, token=token)
        answer = with_backend(settings, run)
    click.echo(json.dumps(answer, ensure_ascii=False, indent=2).encode(errors="backslashreplace"))
    if "errors" in answer:
        sys.exit(1)


@stackroom.command()
@data_option
def schema(data: Path) -> None:
    """Print the GraphQL schema."""
    from ...resolvers.api import build_schema

    click.echo(str(build_schema()).encode())
