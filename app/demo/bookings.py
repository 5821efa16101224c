"""The demo's equipment, bookings, events and a print job."""

from datetime import timedelta
from decimal import Decimal
from io import BytesIO
from typing import Any, Literal

from ...models import tables as db
from ...models.bookings import EquipmentKind, PrinterType
from ...models.catalogue.kinds import FileKind
from ...models.files import Purpose
from ...services.bookings import booking
from ...services.bookings.slots import Frequency
from ...services.events import registrations, scheduling
from ...services.files import uploads
from ...services.places.opening_hours import calendar_of, today_at
from ...services.printing import jobs
from ...services.storage import id_of
from ...services.writing import Given
from .people import DemoPeople

_FACET = b"facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n"
_TRIANGLE = b"solid t\n" + _FACET + b"endsolid t\n"


async def load_bookings(demo: DemoPeople) -> None:
    transaction, here = demo.transaction, await demo.get(db.Library, code="CENTRAL")
    await demo.put(here, print_credit=Decimal(2))

    async def equip(name: str, kind: EquipmentKind, **details: Any) -> db.Equipment:
        return await demo.put(db.Equipment(), library_id=here, name=name, kind=kind, **details)

    await equip("Computer 1", EquipmentKind.COMPUTER, operating_system="Linux")
    sewing = await equip("Sewing machine", EquipmentKind.OTHER, other_kind="sewing machine")
    await equip("Laser printer", EquipmentKind.PRINTER, printer_type=PrinterType.LASER, price_per_page=Decimal("0.10"))
    printer = await equip("3D printer", EquipmentKind.PRINTER, printer_type=PrinterType.THREE_D)
    await demo.put(db.Librarian(), employment_id=await demo.get(db.Employment), name="Lena (invented)")
    room = await demo.get(db.Room, library_id=here.id, name="Study room 1")
    await demo.put(db.BookingRule(), room_id=room, capacity=12, buffer_minutes=15)

    calendar = await calendar_of(transaction.session, here)
    opens = calendar.hours_on(calendar.open_day_from(today_at(here) + timedelta(3)))[0].starts_at

    def hour(number: int) -> Given[Literal["starts_at", "ends_at"]]:
        return Given(starts_at=opens + timedelta(hours=number), ends_at=opens + timedelta(hours=number + 1))

    weekly = {"frequency": Frequency.WEEKLY, "count": 4, "skips_clashes": True}
    knitting = Given(hour(1), resource_id=id_of(room), card_number="2001", purpose="Knitting", repeat=weekly)
    await booking.book(transaction, knitting)
    await demo.put(db.BookingRule(), equipment_id=sewing, needs_approval=True)
    await booking.book(transaction, Given(hour(2), resource_id=id_of(sewing), card_number="2003"))
    club = Given(hour(8), library_id=id_of(here), room_id=id_of(room), title="Book club", capacity=10)
    event = await scheduling.create(transaction, Given(club, organiser="Lena (invented)", is_system_wide=True))
    await registrations.register(transaction, Given(event_id=id_of(event), card_number="2001"))

    upload = await uploads.save(transaction, Purpose.PRINT, "triangle.stl", BytesIO(_TRIANGLE), FileKind.STL)
    await jobs.submit(transaction, Given(printer_id=id_of(printer), card_number="2003", upload_id=id_of(upload)))
