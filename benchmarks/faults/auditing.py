"""What is checked while the servers still run: their queues, their indexes, the mail and the logs."""

from collections import Counter

from stackroom.models.tables import Work
from stackroom.services.storage import global_id

from .client import Client
from .rig import Rig, until

_PAGE = """query($after: String, $filter: SearchFilter) {
    search(first: 100, after: $after, filter: $filter, foldTranslations: false) {
        nodes { id } pageInfo { hasNextPage endCursor } } }"""
_AVAILABLE = "SELECT DISTINCT work_id FROM instance JOIN item ON instance_id = instance.id WHERE status = 'available'"
# Spares the minutes that a mail waits after an attempt, but leaves alone one that is being sent.
_HURRY = """UPDATE mail SET next_attempt_at = now() WHERE next_attempt_at > now()
    AND next_attempt_at - power(2, attempts - 1) * interval '1 minute' < now() - interval '4 seconds' RETURNING id"""


async def settle(rig: Rig) -> None:
    async def is_idle() -> bool:
        await rig.sql(_HURRY)
        return not await rig.sql("SELECT id FROM mail UNION ALL SELECT id FROM import_job WHERE ended_at IS NULL")

    await until("the mail has left and the imports have ended", is_idle)


async def _found(client: Client, filter: object) -> Counter[str]:
    ids, after = Counter[str](), None
    while True:
        page = await client.ask(_PAGE, after=after, filter=filter)
        ids.update(it["id"] for it in page["nodes"])
        if not page["pageInfo"]["hasNextPage"]:
            return ids
        after = page["pageInfo"]["endCursor"]


async def search_differences(rig: Rig, clients: list[Client]) -> int:
    """Of all works and of those on the shelf, how many a server misses, repeats or invents."""
    total, available = 0, {"facets": [{"field": "AVAILABILITY", "anyOf": ["AVAILABLE"]}]}
    for query, filter in (("SELECT id FROM work", None), (_AVAILABLE, available)):
        stored = Counter(global_id(Work, key) for (key,) in await rig.sql(query))
        for client in clients:
            found = await _found(client, filter)
            total += (stored - found).total() + (found - stored).total()
    return total


async def mail_faults(rig: Rig, servers_killed: int) -> dict[str, int]:
    """SMTP cannot rule out that a server dies between sending a mail and noting so. The repeat has the same id."""
    notices = await rig.sql(
        "SELECT email, subject FROM notification JOIN person ON person.id = person_id AND email IS NOT NULL"
    )
    distinct = {*rig.mail.letters}
    due, received = Counter(notices), Counter((it.to, it.subject) for it in distinct)
    return {
        "mails lost": (due - received).total(),
        "mails doubled": (received - due).total(),
        "mails repeated with no kill to explain it": max(len(rig.mail.letters) - len(distinct) - servers_killed, 0),
    }


def stray_log_lines(rig: Rig) -> list[str]:
    return [line for it in rig.servers for line in it.log.read_text().splitlines() if not line.startswith('{"at"')]
