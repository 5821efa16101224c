"""The demo's equipment, bookings, events and a print job."""

from datetime import timedelta
from decimal import Decimal
from io import BytesIO
from typing import Any

from ...models import tables as db
from ...models.bookings import EquipmentKind, PrinterType
from ...models.catalogue.kinds import FileKind
from ...models.files import Purpose
from ...services.bookings import booking
from ...services.bookings.slots import Frequency
from ...services.events import scheduling
from ...services.files import uploads
from ...services.places.opening_hours import Span, calendar_of, today_at
from ...services.printing import jobs
from ...services.storage import id_of
from .people import DemoPeople

_TRIANGLE = (
    b"solid t\nfacet normal 0 0 1\nouter loop\n"
    + b"vertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid t\n"
)


async def load_bookings(demo: DemoPeople) -> None:
    transaction, here = demo.transaction, await demo.get(db.Library, code="CENTRAL")
    await demo.put(here, print_credit=Decimal(2))
    machines: dict[str, dict[str, Any]] = {
        "Computer 1": {"kind": EquipmentKind.COMPUTER, "operating_system": "Linux"},
        "Sewing machine": {"kind": EquipmentKind.OTHER, "other_kind": "sewing machine"},
        "Laser printer": {
            "kind": EquipmentKind.PRINTER,
            "printer_type": PrinterType.LASER,
            "price_per_page": Decimal("0.10"),
        },
        "3D printer": {"kind": EquipmentKind.PRINTER, "printer_type": PrinterType.THREE_D},
    }
    for name, details in machines.items():
        last = await demo.put(db.Equipment(), library_id=here, name=name, **details)
    await demo.put(db.Librarian(), employment_id=await demo.get(db.Employment), name="Lena (invented)")
    room = await demo.get(db.Room, library_id=here.id, name="Study room 1")
    await demo.put(db.BookingRule(), room_id=room, capacity=12, buffer_minutes=15)

    calendar = await calendar_of(transaction.session, here)
    opens = calendar.hours_on(calendar.open_day_from(today_at(here) + timedelta(3)))[0].starts_at

    def hour(number: int) -> dict[str, object]:
        return Span(opens + timedelta(hours=number), opens + timedelta(hours=number + 1))._asdict()

    weekly = {"frequency": Frequency.WEEKLY, "count": 4, "skips_clashes": True}
    await booking.book(
        transaction,
        {"resource_id": id_of(room), "card_number": "2001", "purpose": "Knitting", "repeat": weekly, **hour(1)},
    )
    sewing = await demo.get(db.Equipment, name="Sewing machine")
    await demo.put(db.BookingRule(), equipment_id=sewing, needs_approval=True)
    await booking.book(transaction, {"resource_id": id_of(sewing), "card_number": "2003", **hour(2)})
    club = {"library_id": id_of(here), "title": "Book club", "organiser": "Lena (invented)", "is_system_wide": True}
    event = await scheduling.create(transaction, {**club, "room_id": id_of(room), "capacity": 10, **hour(8)})
    await scheduling.register(transaction, {"event_id": id_of(event), "card_number": "2001"})

    upload = await uploads.save(transaction, Purpose.PRINT, "triangle.stl", BytesIO(_TRIANGLE), FileKind.STL)
    await jobs.submit(transaction, {"printer_id": id_of(last), "card_number": "2003", "upload_id": id_of(upload)})
