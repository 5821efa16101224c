"""The demo's rooms, staff and members. Every person here is invented, and marked so."""

from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any, TypeVar

from sqlalchemy import select, update

from ...models import tables as db
from ...models.access import SignInFailureReason
from ...models.catalogue.hierarchies import SUBJECTS
from ...models.catalogue.kinds import ItemKind
from ...models.core import clock
from ...models.core.viewer import Permission
from ...models.people.forms import FieldType
from ...models.people.persons import CardDelivery, CategoryKind
from ...models.places import LegalIdentifierKind, Weekday
from ...models.staff import DepartmentCategory
from ...services.people import applications, enrolments, memberships
from ...services.staff.employment import set_salary
from ...services.storage import id_of
from ...services.writing import Given, Transaction, write

E = TypeVar("E", bound=db.Entity)
PASSWORD = "stackroom-demo"
LOGINS = ("librarian", "member")
_HEAD_OF_SERVICE = [Permission.OVERRIDE, Permission.ACQUISITIONS]
_AREAS = ("Literature", "Science", "History", "Philosophy")


class DemoPeople:
    """Loads the rooms, staff and members. The other parts of the demo also use its `put` and `get`."""

    def __init__(self, transaction: Transaction) -> None:
        self.transaction = transaction

    async def put(self, row: E, **values: Any) -> E:
        """Write the row as a mutation would. An entity among the values stands for its id."""

        def with_ids(value: Any) -> Any:
            if isinstance(value, list):
                return [*map(with_ids, value)]
            return id_of(value) if isinstance(value, db.Entity) else value

        return await write(self.transaction, row, Given({name: with_ids(value) for name, value in values.items()}))

    async def get(self, model: type[E], **values: Any) -> E:
        return (await self.transaction.session.scalars(select(model).filter_by(**values))).one()

    async def person(self, name: str, **values: Any) -> db.Person:
        email = f"{name.lower()}@example.org"
        return await self.put(db.Person(), given_name=name, family_name="(invented)", email=email, **values)

    async def load(self) -> None:
        self.central, self.branch = [await self.get(db.Library, code=code) for code in ("CENTRAL", "RIVERSIDE")]
        for library, days in ((self.central, 6), (self.branch, 5)):
            await self.put(
                library,
                currency="GBP",
                membership_months=24,
                opening_hours=[{"weekday": day, "opens": time(9), "closes": time(20)} for day in [*Weekday][:days]],
                legal_identifiers=[{"kind": LegalIdentifierKind.ACCOUNT_NUMBER, "value": "00000000"}],
            )
            christmas = {"starts_on": date(2000, 12, 25), "ends_on": date(2000, 12, 26), "is_yearly": True}
            await self.put(db.Closure(), library_id=library, reason="Christmas", **christmas)
            await self._shelves(library)
        await self._staff()
        await self._members()

    async def _shelves(self, library: db.Library) -> None:
        for level, name in enumerate(("Ground floor", "First floor")):
            floor = await self.put(db.Floor(), library_id=library, name=name, level=level)
            room = await self.put(db.Room(), floor_id=floor, name="Open stacks", is_bookstack=True)
            await self.put(db.Room(), floor_id=floor, name=f"Study room {level + 1}", is_reservable=True)
            for label in _AREAS[level::2]:
                area = await self.get(db.Subject, label=label, notation=None)
                shelf = await self.put(db.Shelf(), room_id=room, code=label[:3].upper(), name=label, subject_id=area)
                works = select(db.WorkSubject.work_id).where(db.WorkSubject.subject_id.in_(SUBJECTS.below(area.id)))
                filed = db.Work.id.in_(works) | db.Work.translation_of_id.in_(works)
                copies = update(db.Item).filter_by(library_id=library.id, shelf_id=None)
                copies = copies.where(db.Item.instance_id.in_(select(db.Instance.id).join(db.Work).where(filed)))
                physical = copies.where(db.Item.kind != ItemKind.EBOOK)
                await self.transaction.session.execute(physical.values(shelf_id=shelf.id))

    async def _staff(self) -> None:
        here = self.central
        service = await self.put(db.Department(), library_id=here, name="Readers", category=DepartmentCategory.SERVICE)
        personnel = DepartmentCategory.PERSONNEL
        office = await self.put(db.Department(), library_id=here, name="Personnel", category=personnel)
        position = await self.put(db.Position(), library_id=here, title="Librarian")
        await set_salary(self.transaction, position, Decimal(31_000), None)
        person = await self.person("Lena")
        post = await self.put(
            db.Employment(), person_id=person, department_id=service, position_id=position, is_librarian=True
        )
        post.manages_id = service.id
        await self.put(db.Account(), person_id=person, login="librarian", password=PASSWORD)
        await self.put(db.Grant(), person_id=person, role_id=await self.get(db.Role, name="Librarian"))
        head = await self.put(db.Role(), name="Head of service", permissions=_HEAD_OF_SERVICE)
        await self.put(db.Grant(), person_id=person, role_id=head)
        floor = await self.get(db.Floor, library_id=here.id, level=1)
        staffing = {"department_id": service, "head_id": post, "librarian_ids": [post]}
        await self.put(db.Room(), floor_id=floor, name="Reading room", reading_room_number=1, **staffing)
        names = {"given_name": "Cato", "family_name": "(invented)"}
        await self.put(db.Candidate(), position_id=position, department_id=office, **names)

    async def _members(self) -> None:
        today, england = clock.now().date(), await self.get(db.Region, name="England")
        member = await self.person("Mira", birth_date=date(1990, 5, 1), region_id=england, phones=["01632 960001"])
        child = await self.person("Milo", birth_date=today - timedelta(days=3300), guardian_ids=[member])
        student = await self.person("Sami")
        cards = [
            await self.put(db.Membership(), person_id=person, library_id=self.central, card_number=str(number))
            for number, person in enumerate((member, child, student), 2001)
        ]
        await self.put(db.Account(), person_id=member, login="member", password=PASSWORD)
        now = clock.now()
        failure = db.SignInFailure(person_id=member.id, address="192.0.2.1", attempts=1, first_at=now, last_at=now)
        failure.reason = SignInFailureReason.WRONG_PASSWORD
        change = db.EmailChange(person_id=student.id, new_email="sami@example.net", expires_at=now + timedelta(3))
        await self.transaction.save(failure, change)
        await self.put(db.IdentityDocument(), person_id=member, series="DEMO", number="1", issued_on=date(2020, 1, 2))
        school = await self.put(db.School(), name="College (invented)", type="university", region_id=england)
        enrolment = db.Enrolment(kind=CategoryKind.STUDENT)
        await self.put(enrolment, membership_id=cards[2], school_id=school, student_number="1")
        await enrolments.set_category_from_enrolments(self.transaction, cards[2].id)
        for days, card in enumerate(cards * 2):
            await memberships.record_visit(
                self.transaction, Given(card_number=card.card_number, at=now - timedelta(days))
            )
        field = {"key": "reason", "label": "Why would you like to help?", "type": FieldType.TEXT}
        await self.put(db.Form(), name="Volunteering", fields=[field])
        applicant = Given(given_name="Noor", family_name="(invented)", address="1 Invented Street")
        application = Given(applicant, library_id=id_of(self.central), region_id=id_of(england))
        await applications.apply(self.transaction, Given(application, card_delivery=CardDelivery.POST))
