"""Turning the references in records into citations between works, whichever end arrives first."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from sqlalchemy import select, union
from sqlalchemy.orm import aliased

from ...models import tables as db
from ...models.catalogue.kinds import IdentifierKind
from ...models.core.keys import among
from ..storage import ChangeSet, ConnectionOrSession, Values, delete_rows, insert_rows

_CITABLE = (IdentifierKind.DOI, IdentifierKind.ISBN)


class _ResolvedReference(NamedTuple):
    """A reference in one instance's record, together with the instance that has the cited identifier."""

    instance_id: int
    cited_instance_id: int
    citing_id: int
    cited_id: int

    @property
    def instances(self) -> tuple[int, int]:
        return self.instance_id, self.cited_instance_id

    @property
    def works(self) -> tuple[int, int]:
        return self.citing_id, self.cited_id


async def update_citations(connection: ConnectionOrSession, changes: ChangeSet, instance_ids: Collection[int]) -> None:
    """Bring up to date the citations to and from these instances, after their numbers, references or works changed.

    Only the difference is written, so a citation that a cataloguer has removed stays removed.
    """
    if not instance_ids:
        return
    met = db.MetReference
    concerned = among(met.instance_id, instance_ids) | among(met.cited_instance_id, instance_ids)
    stored = select(met.instance_id, met.cited_instance_id, met.citing_id, met.cited_id)
    old = {*map(_ResolvedReference._make, await connection.execute(stored.where(concerned)))}
    new = await _resolve_references(connection, instance_ids)
    if old == new:
        return
    lost, gained = old - new, new - old
    await delete_rows(connection, met, [it._asdict() for it in lost])
    citing = {it.citing_id for it in old ^ new}
    referenced = {*await connection.execute(select(met.citing_id, met.cited_id).where(among(met.citing_id, citing)))}
    cited = {*await connection.execute(select(db.Citation.__table__).where(among(db.Citation.citing_id, citing)))}
    await insert_rows(connection, met, [it._asdict() for it in gained], if_new=True)

    removed_by_hand = {it.instances for it in lost if it.works not in cited and it.citing_id != it.cited_id}
    wanted = {it.works for it in gained if it.instances not in removed_by_hand and it.citing_id != it.cited_id}
    added = [works for works in wanted if works not in referenced and works not in cited]
    removed = [works for works in {it.works for it in lost} - {it.works for it in gained} if works not in referenced]
    await delete_rows(connection, db.Citation, _rows(removed))
    await insert_rows(connection, db.Citation, _rows(added), if_new=True)
    changes.note(db.Work, (id for works in (*added, *removed) for id in works))


async def _resolve_references(
    connection: ConnectionOrSession, instance_ids: Collection[int]
) -> set[_ResolvedReference]:
    """Match references to identifiers, where either end is one of these instances."""
    wanted, found, near, far = db.WantedLink, db.Identifier, aliased(db.Instance), aliased(db.Instance)
    references = (
        select(near.id, far.id, near.work_id, far.work_id)
        .join_from(wanted, found, (found.value == wanted.value) & (found.kind == wanted.identifier_kind))
        .join(near, near.id == wanted.instance_id)
        .join(far, far.id == found.instance_id)
        .where(wanted.kind == wanted.CITES, found.kind.in_(_CITABLE), found.is_valid)
        .where(near.work_id.is_not(None), far.work_id.is_not(None))
    )
    ends = (references.where(among(end, instance_ids)) for end in (wanted.instance_id, found.instance_id))
    return {*map(_ResolvedReference._make, await connection.execute(union(*ends)))}


def _rows(citations: Iterable[tuple[int, int]]) -> list[Values]:
    return [{"citing_id": citing, "cited_id": cited} for citing, cited in sorted(citations)]
