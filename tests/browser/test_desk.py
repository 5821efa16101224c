"""The staff pages. The demo is shared, so each test makes its own members and copies."""

import asyncio
from itertools import count

import pytest
from playwright.async_api import expect

NUMBERS = count(1)
MARKUP = "<img src=x onerror=alert(1)>"


class Counter:
    """Makes records at the demo librarian's library."""

    def __init__(self, client, library):
        self.client, self.library = client, library

    async def card(self, name):
        input = {"libraryId": self.library, "person": {"givenName": name}}
        return await self.client.do("memberRegister", "membership { cardNumber }", input=input)

    async def copy(self, title="Scanned"):
        input = {"libraryId": self.library, "newWork": {"title": title}, "barcode": f"D{next(NUMBERS)}"}
        return await self.client.do("itemCatalogue", "item { barcode }", input=input)

    async def charge(self, card, amount):
        await self.client.do("feeCharge", input={"cardNumber": card, "amount": amount, "idempotencyKey": card})

    async def item(self, barcode, selection):
        return await self.client.get(
            f"query($code: String!) {{ item(barcode: $code) {{ {selection} }} }}", code=barcode
        )


@pytest.fixture
async def counter(api):
    client = await api("librarian")
    return Counter(client, (await client.get("{ workplaces { library { id } } }"))[0])


@pytest.fixture
async def desk(visit):
    page = await visit("/staff/desk", "librarian")
    await expect(page.get_by_label("Card or barcode")).to_be_focused()
    return page


async def scan(page, *codes):
    await page.keyboard.type("".join(f"{code}\n" for code in codes))


async def says(page, text):
    await expect(page.get_by_role("status", name="Last scan")).to_contain_text(text)


async def press(page, name):
    await page.get_by_role("button", name=name, exact=True).press("Enter")


async def test_from_a_search_to_a_loan_of_a_translation(visit, desk, counter):
    reader, barcode = await visit("/", "member"), "30112"
    await reader.get_by_role("combobox", name="Search the catalogue").fill("zauberberg")
    await reader.keyboard.press("Enter")
    await reader.get_by_role("link", name="Der Zauberberg").first.click()
    languages = reader.get_by_role("navigation", name="Languages")
    await languages.get_by_role("button", name="more").click()
    await languages.get_by_role("link", name="Swedish").click()
    await expect(reader.locator("h1")).to_have_text("Bergtagen")
    await press(reader, "Place a hold")
    await expect(reader.get_by_text("Hold placed")).to_be_visible()

    await scan(desk, barcode)
    await says(desk, "Hold shelf: Mira")
    await expect(reader.locator(".toast")).to_contain_text("Bergtagen")
    await scan(desk, "2001")
    await expect(desk.get_by_text("On the hold shelf: Bergtagen")).to_be_visible()
    await scan(desk, barcode)
    await says(desk, "Lent to Mira")

    assert await counter.item(barcode, "currentLoan { hold { status } }") == "FULFILLED"


async def test_fast_scans_keep_their_order_through_slow_and_lost_answers_and_a_reload(desk, counter):
    ada, ben = await counter.card("Ada"), await counter.card("Ben")
    first, second = await counter.copy(), await counter.copy()
    sent, is_down = [], False

    async def unreliable(route):
        """The first answer is slow. The first loan is made, but from its answer on a proxy's page comes instead."""
        nonlocal is_down
        body = route.request.post_data_json
        if not body["query"].startswith(("query Identify", "mutation")):
            return await route.continue_()
        if not is_down:
            sent.append(body)
            answer = await route.fetch()
            await asyncio.sleep(0.5 if len(sent) == 1 else 0)
            is_down = "mutation" in body["query"]
        return await (route.fulfill(body="<html>") if is_down else route.fulfill(response=answer))

    await desk.route("**/graphql", unreliable)
    await scan(desk, ada, first, second, "RETURN", first, "none", ben, first)
    await says(desk, "Waiting for the server")
    assert [it["variables"].get("code") for it in sent] == [ada, first, None]
    await desk.reload()
    await says(desk, "Waiting for the server")
    await desk.unroute_all(behavior="wait")
    await says(desk, "Lent to Ben")

    rows = desk.locator(".scans li")
    expected = ["Lent to Ben", "Ben", "Unknown barcode", "Returned by Ada", "Lent to Ada", "Lent to Ada"]
    await expect(rows).to_contain_text(expected)
    assert sorted(await counter.item(first, "loans { nodes { holderName } }")) == ["Ada", "Ben"]
    assert await counter.item(second, "loans { nodes { holderName } }") == ["Ada"]


async def test_a_refusal_is_overridden_by_keyboard_and_a_scan_is_never_its_reason(desk, counter, check_accessibility):
    card = await counter.card(MARKUP)
    kept, other = await counter.copy("ألف ليلة"), await counter.copy()
    await counter.charge(card, "900")

    await desk.get_by_role("link", name="Hold shelf").focus()
    await scan(desk, card, kept)
    await says(desk, "owes more than")
    await desk.keyboard.press("F2")
    await scan(desk, other)
    await says(desk, other)
    await check_accessibility(desk)
    await desk.keyboard.press("F2")
    await scan(desk, "Pays tomorrow")
    await says(desk, f"Lent to {MARKUP}")

    assert "Pays tomorrow" in (await counter.item(other, "currentLoan { overrides }"))[0]
    assert await counter.item(kept, "status") == "AVAILABLE"
    await expect(desk.locator(".scans strong bdi:dir(rtl)")).to_have_text("ألف ليلة")
    await desk.keyboard.press("Escape")
    await desk.keyboard.type(other)
    await desk.keyboard.press("Tab")
    await says(desk, "Reshelve")


async def test_each_staff_page_does_its_job_and_passes_axe(visit, counter, check_accessibility, tmp_path):
    page = await visit("/staff/members/new", "librarian", "phone")

    async def check(text):
        await expect(page.locator("main")).to_contain_text(text)
        await check_accessibility(page)
        await expect(page.get_by_role("link", name="Show the query").first).to_be_visible()
        assert await page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    async def follow(name):
        await page.get_by_role("navigation", name="Staff").get_by_role("link", name=name).click()

    await check("Given name")
    await page.get_by_label("Given name").fill("Odile")
    await page.get_by_label("Card number").fill("ODILE")
    await page.keyboard.press("Enter")
    await expect(page.locator("h1")).to_have_text("Odile")
    await counter.charge("ODILE", "2.50")
    await follow("Members")
    await check("Mira")
    await scan(page, "ODILE")
    await press(page, "Take the payment")
    await check("Owes nothing")

    await follow("Add a book")
    await page.get_by_label("ISBN or title").fill("Erewhon")
    await page.keyboard.press("Enter")
    await press(page, "Make a new work")
    await page.get_by_label("Barcode").fill("EREWHON")
    await page.keyboard.press("Enter")
    await check("Added Erewhon")

    await counter.client.do("holdPlace", input={"cardNumber": "ODILE", "itemId": await counter.item("EREWHON", "id")})
    await follow("Pull list")
    await check("Erewhon")
    await press(page.locator("tr", has_text="Erewhon"), "Pulled")
    await expect(page.locator(".outcome")).to_contain_text("Hold shelf: Odile")
    await follow("Hold shelf")
    await check("Until")
    await expect(page.locator("tr", has_text="Odile")).to_contain_text("EREWHON")

    await counter.client.do("purchaseRequestCreate", input={"cardNumber": "ODILE", "title": MARKUP})
    await follow("Decisions")
    await press(page.locator("li", has_text=MARKUP), "Order…")
    await check("Harbour Books")
    await page.get_by_label("Price of one").fill("9")
    await page.keyboard.press("Enter")
    await expect(page.locator(".outcome")).to_have_text(f"{MARKUP}: ordered.")

    (file := tmp_path / "books.csv").write_text("title,author,year\nLooking Backward,Edward Bellamy,1888\n")
    await follow("Import")
    await check("Recent imports")
    await page.get_by_label("File", exact=True).set_input_files(file)
    await press(page, "Import")
    await check("Read as books")
    await expect(page.locator(".tallies dd").first).to_have_text("1")


async def test_a_member_has_no_staff_pages(visit):
    page = await visit("/staff/desk", "member")

    await expect(page.get_by_text("Your sign-in does not open this page")).to_be_visible()
    await expect(page.get_by_role("navigation", name="Staff")).to_have_count(0)
