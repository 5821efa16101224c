"""Placing keywords under the authorities' topics that bear their names, whichever arrives first."""

from collections.abc import Collection

from sqlalchemy import exists, select
from sqlalchemy.orm import aliased

from ...models import tables as db
from ...models.catalogue.hierarchies import SUBJECTS
from ...models.catalogue.kinds import SubjectKind
from ...models.core.keys import among
from ..storage import ChangeSet, ConnectionOrSession, insert_rows

_ANY_TOPIC = select(db.AuthorityRecord.subject_id).where(db.AuthorityRecord.subject_id.is_not(None)).limit(1)


async def place_keywords(
    connection: ConnectionOrSession, changes: ChangeSet, kind: SubjectKind, ids: Collection[int]
) -> None:
    """Put keywords under the authority topics of the same name.

    `ids` are new keywords, or topics that an authority has newly named, as `kind` says. Other subjects stay as a
    cataloguer left them.
    """
    if not ids or not await connection.scalar(_ANY_TOPIC):
        return
    keyword, topic = aliased(db.Subject), aliased(db.Subject)
    own, other = aliased(db.NameForm), aliased(db.NameForm)
    query = (
        select(keyword.id, topic.id, exists().where(db.BroaderSubject.broader_id == keyword.id))
        .join_from(keyword, own, (own.entity == "subject") & (own.entity_id == keyword.id))
        .join(other, (other.entity == "subject") & (other.key == own.key))
        .join(topic, topic.id == other.entity_id)
        .where(keyword.kind == SubjectKind.KEYWORD, topic.kind == SubjectKind.TOPIC)
        .where(exists().where(db.AuthorityRecord.subject_id == topic.id))
        .where(among(keyword.id if kind is SubjectKind.KEYWORD else topic.id, ids))
    )
    links = []
    for child, parent, has_children in {*await connection.execute(query)}:
        # A cataloguer may have put the topic under the keyword.
        if not (has_children and child in await connection.scalars(SUBJECTS.above(parent))):
            links.append({"subject_id": child, "broader_id": parent})
    await insert_rows(connection, db.BroaderSubject, links, if_new=True)
    changes.note(db.Subject, (link["subject_id"] for link in links))
