"""A library with a vendor, a contract and a fund, on 1 March 2027."""

from types import SimpleNamespace

BUDGET = "committed spent left"


async def buyer(library, amount="100"):
    library.set_time("2027-03-01T12:00:00+00:00")
    here = await library.branch()
    staff = await library.staff(here, "ACQUISITIONS")
    vendor = await staff.create("vendor", name="Harbour Books", supplies=["ITEMS"])
    fund = await staff.create("fund", libraryId=here, name="Books")
    return SimpleNamespace(
        here=here,
        staff=staff,
        vendor=vendor,
        fund=fund,
        contract=await staff.create("contract", libraryId=here, vendorId=vendor, signedOn="2027-01-01"),
        budget=await staff.create("budget", fundId=fund, year=2027, amount=amount),
    )


async def order(shop, *lines, **input):
    input |= {"contractId": shop.contract, "fundId": shop.fund, "lines": lines}
    made = await shop.staff.do("orderCreate", "order { id lines { nodes { id } } }", input=input)
    return made["id"], made["lines"]


async def deliver(shop, order_id, *lines, **input):
    """The delivery's id, and each line's copies."""
    selection = "delivery { id lines { nodes { items { nodes { id barcode accessionNumber copyNumber status } } } } }"
    made = await shop.staff.do("deliverySignOff", selection, input={"orderId": order_id, "lines": lines, **input})
    return made["id"], [[SimpleNamespace(**item) for item in items] for items in made["lines"]]


async def sums(shop):
    return tuple(map(float, (await shop.staff.node(shop.budget, "Budget", BUDGET)).values()))
