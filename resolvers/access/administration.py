"""Roles, the shared settings, and the change log."""

from typing import Annotated

import strawberry
from strawberry import ID

from ...loaders.change_log import settled_changes
from ...loaders.links import listing
from ...models import tables as db
from ...models.core.change_log import Operation
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.access import Change
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info, place_of
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.access import roles as rules
from ...services.access.installation import update_installation
from ...services.errors import RequestError
from ...services.storage import lookup_key, parse_id
from ...services.writing import Transaction, write
from ...services.writing.permissions import RequiredPermission
from ..core.mutations import create, delete, given, mutation, optional
from ..core.roots import query


@query
def roles(info: Info, first: First = DEFAULT_PAGE, after: After = None) -> Connection[graph.Role]:
    return connect(info, listing(db.Role), None, first, after)


@query
def grants(info: Info, first: First = DEFAULT_PAGE, after: After = None) -> Connection[graph.Grant]:
    return connect(info, listing(db.Grant), None, first, after)


@query
def sign_in_failures(
    info: Info, person_id: ID | None = None, first: First = DEFAULT_PAGE, after: After = None
) -> Connection[graph.SignInFailure]:
    """The failed sign-ins of the last 90 days, newest first, for administrators of all libraries."""
    RequiredPermission(Permission.ADMINISTER, everywhere=True).admit(info.context.viewer, "signInFailures")
    failure = db.SignInFailure
    conditions = [] if person_id is None else [failure.person_id == lookup_key(db.Person, person_id)]
    return connect(info, listing(failure, *conditions, order=(-failure.id,)), None, first, after)


@strawberry.type
class RolePayload(Payload):
    role: db.Role | None = shown_as(graph.Role)


@strawberry.input
class RoleUpdateInput:
    name: str | None = optional()
    permissions: list[Permission] | None = optional()


@strawberry.input
class RoleCreateInput(RoleUpdateInput):
    name: str


@mutation(Permission.ADMINISTER, everywhere=True)
async def role_create(transaction: Transaction, input: RoleCreateInput) -> RolePayload:
    return RolePayload(role=await create(transaction, db.Role, input))


@mutation(Permission.ADMINISTER, everywhere=True)
async def role_update(transaction: Transaction, id: ID, input: RoleUpdateInput) -> RolePayload:
    role = rules.require_changeable(transaction, await transaction.lock(db.Role, id))
    return RolePayload(role=await write(transaction, role, given(input)))


@mutation(Permission.ADMINISTER, everywhere=True)
async def role_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a role. This is refused while anyone has it."""
    rules.require_changeable(transaction, await transaction.lock(db.Role, id))
    return await delete(transaction, db.Role, id)


@strawberry.type
class GrantPayload(Payload):
    grant: db.Grant | None = shown_as(graph.Grant)


@strawberry.input
class GrantCreateInput:
    person_id: ID
    role_id: ID
    library_id: ID | None = optional("Leave it out for all libraries.")


@mutation(Permission.ADMINISTER)
async def grant_create(transaction: Transaction, input: GrantCreateInput) -> GrantPayload:
    """Give a person a role. The viewer must hold all of the role's permissions at that library."""
    return GrantPayload(grant=await create(transaction, db.Grant, input))


@mutation(Permission.ADMINISTER)
async def grant_delete(transaction: Transaction, id: ID) -> DeletePayload:
    await rules.require_grantable(transaction, await transaction.lock(db.Grant, id))
    return await delete(transaction, db.Grant, id)


@query
async def installation(info: Info) -> graph.Installation:
    row: graph.Installation | None = await info.context.loaders.one(place_of(info), listing(db.Installation), 0)
    assert row
    return row


@strawberry.type
class InstallationPayload(Payload):
    installation: db.Installation | None = shown_as(graph.Installation)


@strawberry.input
class InstallationUpdateInput:
    adult_age: int | None = optional()
    identity_document_age: int | None = optional()
    sign_in_days: int | None = optional()
    history_days: int | None = optional()
    print_file_days: int | None = optional()
    staff_idle_minutes: int | None = optional("Null for no limit.")
    requires_staff_totp: bool | None = optional()


@mutation(Permission.ADMINISTER, everywhere=True)
async def installation_update(transaction: Transaction, input: InstallationUpdateInput) -> InstallationPayload:
    """Change the settings that all libraries share. A new age limit applies to what is written from now on."""
    return InstallationPayload(installation=await update_installation(transaction, given(input)))


@query
async def changes(
    info: Info,
    entity: Annotated[str | None, strawberry.argument(description="The name of a type, such as `Work`.")] = None,
    entity_id: ID | None = None,
    operation: Operation | None = None,
    first: First = DEFAULT_PAGE,
    after: After = None,
) -> Connection[Change]:
    """The change log, for administrators of all libraries. A change appears once every transaction that began to
    write before it has ended, so a reader that keeps its last cursor misses nothing."""
    RequiredPermission(Permission.ADMINISTER, everywhere=True).admit(info.context.viewer, "changes")
    tables, conditions = [], []
    if entity is not None:
        logged = (model for model in db.MODELS.values() if issubclass(model, db.Entity))
        tables = [model.__tablename__ for model in logged if model.__name__ == entity]
        if not tables:
            raise RequestError("`entity` is not the name of a type that the log records.")
    if entity_id is not None:
        model, key = parse_id(entity_id) or (db.Work, 0)
        tables.append(model.__tablename__)
        conditions.append(db.Change.entity_id == key)
    link = await settled_changes(info.context.loaders.reader, after, tables, operation, *conditions)
    return connect(info, link, None, first, after)
