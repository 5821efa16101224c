"""Serving, and the work that a server does by itself."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from .root import data_option, demo_option, library_at, stackroom

if TYPE_CHECKING:
    from ...services.backend import Backend


@stackroom.command()
@data_option
@demo_option
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", default=8000, show_default=True, type=click.IntRange(0, 65535))
@click.option("--workers", default=1, show_default=True, type=click.IntRange(1), help="How many processes answer.")
def serve(data: Path, demo: bool, host: str, port: int, workers: int) -> None:
    """Serve the pages at / and the API at /graphql."""
    from .. import serving
    from ..demo.loading import prepare_demo
    from ..opening import with_backend

    async def prepare(backend: "Backend") -> list[str]:
        return await prepare_demo(backend.database) if demo else []

    with serving.listening(host, port) as listener, library_at(data, demo) as settings:
        notes = with_backend(settings, prepare)
        address = serving.address_of(listener)
        places = [f"Stackroom is at {address}/graphql", f"The catalogue and the desk are at {address}/"]
        click.echo("\n".join([*places, *notes, "Ctrl-C stops it."]))
        serving.serve(settings, listener, workers)


@stackroom.command()
@data_option
@demo_option
def reindex(data: Path, demo: bool) -> None:
    """Rebuild the search index. A running server goes on answering meanwhile."""
    from ..opening import with_backend

    with library_at(data, demo) as settings:
        count = with_backend(settings, lambda backend: backend.finder.run(backend.finder.index.rebuild))
    click.echo(f"{count:,} works indexed")


@stackroom.command()
@data_option
@demo_option
def jobs(data: Path, demo: bool) -> None:
    """Run the sweeps and send the mail, once. A running server does both by itself."""
    from ...services import rules as rules
    from ...services.import_jobs import run_imports
    from ...services.jobs import sweep
    from ...services.notifications.mailing import send_mail
    from ...services.printing.sending import run_printers
    from ..opening import with_backend

    async def run(backend: "Backend") -> dict[str, int]:
        done = await sweep(backend.database) | {"print jobs": await run_printers(backend.database)}
        done["imports"] = await run_imports(backend.database)
        return done | {"mail": await send_mail(backend.database, settings.smtp) if settings.smtp else 0}

    with library_at(data, demo) as settings:
        click.echo(
            ", ".join(f"{name.replace('_', ' ')}: {count}" for name, count in with_backend(settings, run).items())
        )
