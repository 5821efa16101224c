"""The readers' pages, in Chromium, on the demo."""

import json
from urllib.parse import parse_qs, urlsplit

import httpx
import pytest
from playwright.async_api import expect

from stackroom.app.demo.people import PASSWORD

MARKUP = "<img src=x onerror=alert(1)><b>Zyzzyva</b>"
ARABIC = "كتاب الأغاني"
RECORDS = """{
  works(title: "On the Origin of Species", first: 1) { nodes { id } }
  agents(name: "Mann", first: 1) { nodes { id } }
  subjects(label: "Science", first: 1) { nodes { id } }
  regions(name: "Europe", first: 1) { nodes { id } }
  journals(first: 1) { nodes { id } }
}"""
ACCOUNT_TABS = ("loans", "holds", "bookings", "printing", "fees", "history", "notices")


async def go(page, path):
    """Returns once the page has been swapped, so that nothing of the last one is checked in its place."""
    await page.evaluate(
        """(path) => new Promise((done) => {
            addEventListener("hashchange", () => requestAnimationFrame(done), {once: true});
            location.hash = path;
        })""",
        path,
    )


async def test_every_page_loads_is_accessible_and_fits_a_phone(visit, api, check_accessibility):
    records = await (await api()).get(RECORDS)
    paths = [f"/{folder}/{id}" for folder, (id,) in records.items()]
    paths += ["/", "/search?q=mann&language=eng", "/rooms", "/events", "/join", "/works/none"]
    page = await visit("/nowhere", "member", size="phone")

    for path in [*paths, *(f"/account/{tab}" for tab in ACCOUNT_TABS)]:
        await go(page, path)
        await check_accessibility(page)
        assert await page.get_by_role("alert").all_inner_texts() == [], path
        await expect(page.get_by_role("link", name="Show the query").first).to_be_visible()
        assert await page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"], path


async def test_a_guest_signs_in_and_books_a_room(visit, api, check_accessibility):
    # The demo's knitting group meets on an open day, in the other room.
    member = await api("member")
    [starts] = await member.get("{ viewer { memberships { bookings(isOpen: true) { nodes { startsAt } } } } }")
    page = await visit(f"/rooms?day={min(starts)[:10]}", size="phone")
    slot = page.get_by_role("button", name="Study room 2 at 14:00")

    await expect(page.get_by_text("It holds 12 people.")).to_be_visible()
    await expect(page.get_by_role("button", name="Study room 1 at 10:00")).to_be_disabled()
    await slot.press("Enter")
    await page.get_by_role("link", name="Sign in to book it").press("Enter")
    await page.get_by_label("Login").fill("member")
    await check_accessibility(page)
    await page.get_by_label("Password").fill(PASSWORD)
    await page.keyboard.press("Enter")
    await slot.press("Enter")
    await page.get_by_label("Purpose").fill("Chess")
    await page.keyboard.press("Enter")

    await expect(slot).to_be_disabled()
    await page.get_by_role("link", name="See your bookings").press("Enter")
    await expect(page.get_by_role("row").filter(has_text="Chess")).to_contain_text("14:00–15:00")


async def test_the_address_holds_the_search(visit, api, check_accessibility):
    page = await visit("/search")
    total, chip = page.get_by_role("heading", level=2), page.get_by_role("link", name="Remove French")
    box = page.get_by_role("combobox", name="Search the catalogue")
    everything = await total.inner_text()

    await page.get_by_role("checkbox", name="French").click()
    await expect(total).not_to_have_text(everything)
    link = await page.get_by_role("link", name="Show the query").get_attribute("href")
    shown = parse_qs(urlsplit(link).query)
    answer = await (await api()).run(shown["query"][0], **json.loads(shown["variables"][0]))
    await expect(total).to_have_text(f"{answer.payload['totalCount']} works")
    await chip.click()
    await expect(total).to_have_text(everything)
    await page.go_back()
    await expect(chip).to_be_visible()

    await box.fill("der zauberb")
    await page.get_by_role("option", name="Der Zauberberg").wait_for()
    await box.press("ArrowDown")
    await check_accessibility(page)
    await box.press("Enter")
    await expect(page.get_by_role("heading", level=1)).to_have_text("Der Zauberberg")


async def test_a_guardian_switches_to_a_child(visit):
    page = await visit("/account", "member")

    await page.get_by_label("Account of").select_option(label="Milo (invented), card 2002")

    await expect(page.get_by_role("heading", level=1)).to_have_text("Milo (invented)")
    await expect(page.get_by_role("row").filter(has_text="Great Expectations")).to_be_visible()


async def test_a_record_stays_text_and_only_web_addresses_are_links(visit, api):
    librarian = await api("librarian")
    work = await librarian.create("work", title=MARKUP, variantTitles=[ARABIC], summary=MARKUP)
    agent = await librarian.create("agent", name=MARKUP)
    await librarian.do("contributionAdd", workId=work, agentId=agent, role="aut")
    await librarian.create("instance", title=MARKUP, workId=work, urls=["javascript:alert(1)", "https://example.org/"])
    page = await visit("/search?q=zyzzyva")

    await page.get_by_role("heading", name=MARKUP).get_by_role("link").click()

    await expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    await expect(page.locator(".work-title").get_by_role("link")).to_have_text(MARKUP)
    await expect(page.locator("main img, main b")).to_have_count(0)
    await expect(page.get_by_text(ARABIC)).to_have_css("direction", "rtl")
    await expect(page.locator(".edition")).to_contain_text("javascript:alert(1)")
    await expect(page.locator(".edition a")).to_have_text(["https://example.org/"])


async def test_the_pages_work_behind_a_path_prefix(browser, site):
    async def proxy(route):
        assert route.request.url.startswith(f"{site}library/")
        await route.fulfill(response=await route.fetch(url=route.request.url.replace("/library/", "/", 1)))

    async with await browser.new_page() as page:
        await page.route("**/*", proxy)
        await page.goto(f"{site}library/#/events")

        await expect(page.get_by_role("heading", name="Book club")).to_be_visible()
        calendar = await page.get_by_role("link", name="calendar").get_attribute("href")
        assert calendar.startswith(f"{site}library/calendars/")


def test_the_policy_allows_nothing_inline_or_from_elsewhere(site):
    rules = dict(rule.split(maxsplit=1) for rule in httpx.get(site).headers["Content-Security-Policy"].split(";"))

    assert rules["default-src"] == "'none'"
    assert set(rules.values()) == {"'none'", "'self'"}


@pytest.mark.parametrize("path", ["__init__.py", "missing.js", "%2e%2e/app/http/pages.py"])
def test_only_the_assets_are_served(site, path):
    assert httpx.get(f"{site}web/{path}").status_code == 404
