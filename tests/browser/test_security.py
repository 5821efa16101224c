import pyotp
from playwright.async_api import expect

from stackroom.app.demo.people import PASSWORD
from support.library import Client


async def test_a_member_sees_a_waiting_address_sets_up_an_app_and_signs_in_with_it(visit, api, check_accessibility):
    librarian = await api("librarian")
    person = await librarian.create("person", givenName="Tova (invented)", email="tova@example.org")
    await librarian.do("accountCreate", input={"personId": person, "login": "tova", "password": PASSWORD})
    old_client = Client(librarian.http, await (await api()).do("signIn", "token", login="tova", password=PASSWORD))
    await old_client.do("personUpdate", id=person, input={"email": "new@example.org"})

    async def sign_in():
        page = await visit("/account/security")
        await page.get_by_label("Login").fill("tova")
        await page.get_by_label("Password").fill(PASSWORD)
        await page.keyboard.press("Enter")
        return page

    page = await sign_in()
    await expect(page.get_by_text("The change to new@example.org waits")).to_be_visible()
    await check_accessibility(page)
    await page.get_by_label("Your password").last.fill(PASSWORD)
    await page.get_by_role("button", name="Set up an app").click()
    app = pyotp.parse_uri(await page.get_by_role("link", name="open it there").get_attribute("href"))
    await page.locator("[autocomplete=one-time-code]").fill(app.now())
    await page.get_by_role("button", name="Turn on").click()
    recovery_code = await page.locator("main li code").first.inner_text()

    page = await sign_in()
    await page.get_by_label("Code").fill(recovery_code)
    await page.keyboard.press("Enter")
    await expect(page.get_by_text("Recovery codes left: 9.")).to_be_visible()
