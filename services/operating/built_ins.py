"""The rows that every installation has."""

from sqlalchemy import select

from ...models import tables as db
from ...models.acquisitions import AcquisitionKind
from ...models.circulation.policies import AccessKind, EditionKind
from ...models.core.viewer import OPERATOR, Permission
from ...models.people.forms import FieldType
from ...models.people.persons import CardDelivery, CategoryKind
from .. import rules as rules
from ..catalogue.classes.outlines import add_shipped_classes
from ..people.applications import FIELDS
from ..storage import ChangeSet, Database, Lock
from ..writing import Transaction, run_transaction

_ROLES = {
    "Librarian": [
        Permission.CATALOGUE,
        Permission.CIRCULATE,
        Permission.MEMBERS,
        Permission.BOOKINGS,
        Permission.EVENTS,
        Permission.PRINTING,
    ],
    "Cataloguer": [Permission.CATALOGUE, Permission.ACQUISITIONS],
    "Personnel officer": [Permission.PERSONNEL, Permission.SALARIES, Permission.CANDIDATES],
}
_MODES = {
    AccessKind.TAKE_HOME: "Take home",
    AccessKind.SHORT_LOAN: "Short loan",
    AccessKind.READING_ROOM: "Reading room only",
    AccessKind.NOT_FOR_LOAN: "Not for loan",
}
_EDITION_CATEGORIES = {
    EditionKind.BOOK: AccessKind.TAKE_HOME,
    EditionKind.TEXTBOOK: AccessKind.TAKE_HOME,
    EditionKind.MULTIMEDIA: AccessKind.TAKE_HOME,
    EditionKind.THESIS: AccessKind.READING_ROOM,
    EditionKind.JOURNAL: AccessKind.NOT_FOR_LOAN,
}


async def _add_built_ins(transaction: Transaction) -> None:
    if await transaction.session.scalar(select(db.Installation.id)):
        return
    person = db.Person(given_name="Administrator", is_built_in=True, name_key="", contact_keys=[])
    role = db.Role(name="Administrator", is_administrator=True)
    form = db.Form(name="Card application", is_card_application=True)
    await transaction.save(db.Installation(), person, role, form)
    await transaction.save(db.Grant(person_id=person.id, role_id=role.id))
    await transaction.save(*(db.Role(name=name, permissions=permissions) for name, permissions in _ROLES.items()))
    await transaction.save(*(db.ReaderCategory(name=kind.capitalize(), built_in=kind) for kind in CategoryKind))
    await transaction.save(*(db.AcquisitionType(name=kind.capitalize(), built_in=kind) for kind in AcquisitionKind))
    modes = {kind: db.AccessMode(name=name, kind=kind) for kind, name in _MODES.items()}
    modes[AccessKind.SHORT_LOAN].hours = 2
    await transaction.save(*modes.values())
    for kind, access in _EDITION_CATEGORIES.items():
        category = db.EditionCategory(name=kind.capitalize(), built_in=kind, access_mode_id=modes[access].id)
        category.is_default = kind is EditionKind.BOOK
        await transaction.save(category)
    for position, (key, label, type, is_required) in enumerate(FIELDS):
        field = db.FormField(form_id=form.id, key=key, label=label, type=type, position=position)
        field.is_required = is_required
        field.choices = [*map(str, CardDelivery)] if type is FieldType.CHOICE else []
        transaction.session.add(field)


async def _add_classes(transaction: Transaction) -> None:
    # They have no works yet, so nothing that follows the change log needs to hear of them.
    await add_shipped_classes(transaction.session, ChangeSet(OPERATOR, "install"))


async def ensure_built_ins(database: Database) -> None:
    """Give a new database its administrator, roles, categories, access modes, card application form and classes."""
    if not await database.rows(select(db.Installation.id)):
        await run_transaction(database, OPERATOR, "install", _add_built_ins, Lock.MIGRATION)
    if not await database.rows(select(db.ClassNumber.subject_id).limit(1)):
        await run_transaction(database, OPERATOR, "install", _add_classes, Lock.CATALOGUE)
