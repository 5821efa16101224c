"""The demo's vendor, fund, order and journal. The vendor, the journal and its authors are invented."""

from datetime import timedelta
from decimal import Decimal

from sqlalchemy import select

from ...models import tables as db
from ...models.acquisitions import Supply
from ...models.serials import SerialFrequency
from ...services.acquisitions import deliveries, orders, payments, requests
from ...services.places.opening_hours import today_at
from ...services.serials import issues, journals, receiving
from ...services.stock.writing_off import write_off
from ...services.storage import id_of
from ...services.writing import Given
from .people import DemoPeople


async def load_acquisitions(demo: DemoPeople) -> None:
    transaction, library = demo.transaction, await demo.get(db.Library, code="CENTRAL")
    today, price = today_at(library), Decimal("12.50")
    vendor = await demo.put(db.Vendor(), name="Harbour Books (invented)", supplies=[Supply.ITEMS])
    contract = await demo.put(db.Contract(), library_id=library, vendor_id=vendor, signed_on=today - timedelta(400))
    fund = await demo.put(db.Fund(), library_id=library, name="Books and journals")
    await demo.put(db.Budget(), fund_id=fund, year=today.year, amount=Decimal(5000))

    await requests.ask(transaction, Given(card_number="2001", title="Flatland", author="Edwin A. Abbott"))
    line = {"title": "The Worst Journey in the World", "author": "Apsley Cherry-Garrard", "quantity": 4}
    lines = [line | {"unit_price": price}]
    order = await orders.place(transaction, Given(contract_id=id_of(contract), fund_id=id_of(fund), lines=lines), None)
    (ordered,) = await orders.lines_of(transaction, order)
    order_id, delivered = id_of(order), [{"order_line_id": id_of(ordered), "quantity": 2}]
    await deliveries.sign_off(transaction, Given(order_id=order_id, lines=delivered))
    await payments.pay(transaction, Given(order_id=order_id, amount=2 * price, invoice_number="1", idempotency_key="1"))
    copy = (await transaction.session.scalars(select(db.Item).filter_by(instance_id=ordered.instance_id))).all()[0]
    await write_off(transaction, Given(item_ids=[id_of(copy)], reason="Came with pages missing"))

    journal = await journals.create(transaction, Given(title="Harbour Naturalist (invented)", genre="Periodicals"))
    pattern = {"frequency": SerialFrequency.MONTHLY, "starts_on": today - timedelta(120), "first_volume": 14}
    subscription = await demo.put(
        db.JournalSubscription(), journal_id=journal, library_id=library, vendor_id=vendor, fund_id=fund, **pattern
    )
    for number in (1, 2, 4):
        issue = await receiving.check_in(transaction, subscription, Given(volume_number=14, number=number))
    keyword = {"label": "Seabirds", "relevance": 1.0, "synonyms": ["Marine birds"]}
    article = {"title": "Counting terns from the pier", "authors": ["Author (invented), Ida"], "keywords": [keyword]}
    await issues.place_article(transaction, Given(issue_id=id_of(issue), new_work=article, pages="3–9"))
