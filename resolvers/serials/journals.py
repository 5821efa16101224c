"""Journals, volumes, issues and articles."""

from datetime import date

import strawberry
from sqlalchemy import select
from strawberry import ID

from ...loaders.links import listing
from ...models import tables as db
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.payloads import DeletePayload, Key, Payload, shown_as
from ...schema.execution.context import Info
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.catalogue.finding import identified_by
from ...services.catalogue.names import named
from ...services.serials import issues
from ...services.serials import journals as titles
from ...services.writing import Given, Transaction, write
from ...services.writing.values import storable
from ..catalogue.works import WorkCreateInput, WorkPayload
from ..core.mutations import cataloguing, create, delete, given, optional, update
from ..core.roots import query


@query
def journals(
    info: Info, title: str | None = None, issn: str | None = None, first: First = DEFAULT_PAGE, after: After = None
) -> Connection[graph.Journal]:
    """Journals, found by the start of a title or by ISSN."""
    records = select(db.Instance.id).where(db.Instance.id == db.Journal.instance_id)
    if title and title.strip():
        by_work = db.Instance.work_id.in_(select(db.Work.id).where(named(db.Work, title)))
        records = records.where(by_work | db.Instance.title.istartswith(storable(title).strip(), autoescape=True))
    if issn is not None:
        records = records.where(identified_by(issn))
    return connect(info, listing(db.Journal, records.exists()), None, first, after)


@strawberry.type
class JournalPayload(Payload):
    journal: db.Journal | None = shown_as(graph.Journal)


@strawberry.input
class JournalUpdateInput:
    title: str | None = optional()
    issn: str | None = optional()
    genre: str | None = optional()
    editors: list[str] | None = optional("By name. An agent is made if there is none.")
    shelf_id: ID | None = optional()
    earlier_title_ids: list[ID] | None = optional("The journals that it continues.")


@strawberry.input
class JournalCreateInput(JournalUpdateInput):
    instance_id: ID | None = optional("Its catalogue record, if there is one. Otherwise one is made from `title`.")


@cataloguing
async def journal_create(transaction: Transaction, input: JournalCreateInput) -> JournalPayload:
    return JournalPayload(journal=await titles.create(transaction, given(input)))


@cataloguing
async def journal_update(transaction: Transaction, id: ID, input: JournalUpdateInput) -> JournalPayload:
    journal = await titles.change(transaction, await transaction.lock(db.Journal, id), given(input))
    if input.title:
        await issues.retitle_parts(transaction, journal)
    return JournalPayload(journal=journal)


@cataloguing
async def journal_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a journal. Its catalogue record stays."""
    return await delete(transaction, db.Journal, id)


@strawberry.type
class VolumePayload(Payload):
    volume: db.Volume | None = shown_as(graph.Volume)


@strawberry.input
class VolumeUpdateInput:
    number: int | None = optional()
    year: int | None = optional()


@strawberry.input
class VolumeCreateInput(VolumeUpdateInput):
    journal_id: ID


@cataloguing
async def volume_create(transaction: Transaction, input: VolumeCreateInput) -> VolumePayload:
    """Add a volume to a journal. Checking an issue in also creates its volume."""
    values = given(input)
    return VolumePayload(volume=await write(transaction, db.Volume(), Given(values, number=values.get("number"))))


@cataloguing
async def volume_update(transaction: Transaction, id: ID, input: VolumeUpdateInput) -> VolumePayload:
    return VolumePayload(volume=await update(transaction, db.Volume, id, input))


@cataloguing
async def volume_delete(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.Volume, id)


@strawberry.type
class IssuePayload(Payload):
    issue: db.Issue | None = shown_as(graph.Issue)


@strawberry.input
class IssueNumbering:
    number: int | None = optional()
    last_number: int | None = optional("Of a combined issue.")
    label: str | None = optional("Of a special issue.")
    published_on: date | None = optional()


@strawberry.input
class IssueUpdateInput(IssueNumbering):
    volume_id: ID | None = optional()


@strawberry.input
class IssueCreateInput(IssueUpdateInput):
    journal_id: ID | None = optional("Alone, for its default volume.")


@cataloguing
async def issue_create(transaction: Transaction, input: IssueCreateInput) -> IssuePayload:
    """Add an issue outside any subscription. `itemCreate` on its `instance` adds a copy."""
    issue = await create(transaction, db.Issue, input)
    await issues.instance_for(transaction, issue)
    return IssuePayload(issue=issue)


@cataloguing
async def issue_update(transaction: Transaction, id: ID, input: IssueUpdateInput) -> IssuePayload:
    issue = await update(transaction, db.Issue, id, input)
    await issues.instance_for(transaction, issue)
    return IssuePayload(issue=issue)


@cataloguing
async def issue_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Refused while it has copies or articles. A subscription that it came by expects it again."""
    return await delete(transaction, db.Issue, id)


@strawberry.input(description="A work or a new one, and an issue, a volume or a journal.")
class ArticleAddInput:
    work_id: ID | None = optional()
    new_work: WorkCreateInput | None = optional()
    issue_id: ID | None = optional()
    volume_id: ID | None = optional()
    journal_id: ID | None = optional()
    pages: str | None = optional("Such as “101–118”.")


@cataloguing
async def article_add(transaction: Transaction, input: ArticleAddInput) -> WorkPayload:
    """Place a work in a journal. If it is in that journal already, this corrects its place."""
    return WorkPayload(work=Key(db.Work, await issues.place_article(transaction, given(input))))


@cataloguing
async def article_remove(transaction: Transaction, work_id: ID, journal_id: ID) -> WorkPayload:
    """Take a work out of a journal. The work stays in the catalogue."""
    work = await transaction.lock(db.Work, work_id, ("work_id",))
    await issues.remove_article(transaction, work, await transaction.lock(db.Journal, journal_id, ("journal_id",)))
    return WorkPayload(work=work)
