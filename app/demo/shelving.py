"""The demo's Cutter marks: a library that files by author, and a mark set by hand."""

from sqlalchemy import select

from ...models import tables as db
from ...models.places import CutterBasis
from ...services.shelving.cutter_marks import set_mark
from .people import DemoPeople


async def load_shelving(demo: DemoPeople) -> None:
    session = demo.transaction.session
    first, *_, last = await session.scalars(select(db.Library).order_by(db.Library.id))
    await demo.put(last, cutter_basis=CutterBasis.AUTHOR)
    await set_mark(demo.transaction, await demo.get(db.LibraryEvent, title="Book club"), first.id, "B665")
