"""Search for records by title and author's surname, through the API. Usage: finding.py DATA_FOLDER [LIBRARY_FOLDER]

All of the MARC data is imported into LIBRARY_FOLDER, by default a temporary one, unless that exists already.
"""

import random
import subprocess
import sys
import tempfile
from pathlib import Path

from sqlalchemy import select

from stackroom.app.commands.documents import run_document
from stackroom.app.opening import open_library, with_backend
from stackroom.app.settings import Settings
from stackroom.models.catalogue.kinds import AgentKind
from stackroom.models.tables import Instance, SourceRecord, Work
from stackroom.services.importing.reading.batches import unpack_description
from stackroom.services.operating.backend import Backend
from stackroom.services.storage import global_id

DRAWN = 500
SEARCH = "query($words: String) { search(query: $words, first: 3) { nodes { id } } }"


async def measure(settings: Settings, backend: Backend) -> None:
    """A record has an author if it has a main entry. An organisation's whole name serves as its surname."""
    query = select(Instance.work_id, SourceRecord.description).join(SourceRecord).order_by(SourceRecord.digest)
    records = []
    for work_id, packed in await backend.database.rows(query):
        record = unpack_description(packed)
        if author := next((credit.name for credit in record.work.credits if credit.is_principal), None):
            is_person = author.kind is AgentKind.PERSON
            surname = author.text.partition(",")[0] if is_person else author.text
            records.append((global_id(Work, work_id), f"{record.title} {surname}", is_person))
    for label, pool in (("any author", records), ("a person", [record for record in records if record[2]])):
        misses = []
        for work, words, _ in random.Random(1).sample(pool, DRAWN):
            answer = await run_document(settings, backend, SEARCH, {"words": words})
            if {"id": work} not in answer["data"]["search"]["nodes"]:
                misses.append(words)
        print(
            f"{label}: {1 - len(misses) / DRAWN:.1%} of {DRAWN}, drawn from {len(pool):,}, are in the first three hits"
        )
        print(*(f"  missed: {words}\n" for words in misses), sep="", end="")


def main(data: str, library: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(library or f"{scratch}/library").absolute()
        is_new = not folder.exists()
        with open_library(folder, may_be_external=False) as settings:
            if is_new:
                command = [str(Path(sys.executable).with_name("stackroom")), "import", "--data", str(folder)]
                subprocess.run([*command, f"{data}/marc"], check=True, stderr=subprocess.DEVNULL, env={})
            with_backend(settings, lambda backend: measure(settings, backend))


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else sys.exit(__doc__)
