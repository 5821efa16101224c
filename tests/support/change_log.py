"""A client of the change log, and a library as the first release left it."""

import asyncio
from pathlib import Path
from unittest.mock import patch

from stackroom.app.backups.restoring import restore
from stackroom.app.postgres import migrating
from stackroom.services.storage import Database

NEW_WORKS = """query($after: String) { changes(entity: "Work", operation: CREATE, first: 100, after: $after) {
    nodes { entityId } pageInfo { endCursor } } }"""


async def new_works(library, count, after=None):
    """The ids of the works made since a cursor, and the next cursor. Other databases may hold them back a moment."""
    for _ in range(100):
        if len((page := await library.admin.get(NEW_WORKS, after=after))["nodes"]) >= count:
            break
        await asyncio.sleep(0.05)
    return page["nodes"], page["pageInfo"] or after


def load_first_release(url):
    """Fill a database with the released demo, and do not migrate it."""
    engine = Database(url).blocking
    with patch.object(migrating, "revisions", lambda: ["0001", "0002"]):
        restore(engine, Path(__file__).parents[1] / "released/demo-0002.zip")
    engine.dispose()
