"""One demo server and one Chromium for all browser tests."""

import asyncio
import os
import shutil

import httpx
import pytest
from axe_playwright_python.async_playwright import Axe
from playwright.async_api import async_playwright, expect

from stackroom.app.demo.people import PASSWORD
from support.command import serving
from support.library import Client

SIZES = {"desktop": {"width": 1280, "height": 900}, "phone": {"width": 390, "height": 800}}
PATIENCE_MS = 30_000
# Asked at each frame, since Playwright's own waiting pauses for up to a second between tries.
SETTLED = """async () => {
    while (!document.querySelector("h1") || document.querySelector(".loading, [aria-busy=true]"))
        await new Promise(requestAnimationFrame);
}"""
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
async def browser():
    path = shutil.which(os.environ.get("STACKROOM_CHROMIUM", "chromium"))
    if not path:
        stop = pytest.fail if os.environ.get("STACKROOM_REQUIRE_BROWSER") else pytest.skip
        stop("no browser: put chromium on the PATH, or name one in STACKROOM_CHROMIUM")
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=path)
        yield browser
        await browser.close()


@pytest.fixture(scope="session")
def site(browser, new_database_url, tmp_path_factory):
    """The address of the pages."""
    with serving(tmp_path_factory.mktemp("site"), "--demo", STACKROOM_DATABASE_URL=new_database_url()) as address:
        yield address.removesuffix("graphql")


@pytest.fixture(scope="session")
async def api(site):
    """`await api("librarian")` is a GraphQL client with that demo sign-in; `await api()` is a guest's."""
    async with httpx.AsyncClient(base_url=site, timeout=60) as http:
        clients = {None: Client(http)}

        async def client(login=None):
            if login not in clients:
                token = await clients[None].do("signIn", "token", login=login, password=PASSWORD)
                clients[login] = Client(http, token)
            return clients[login]

        yield client


@pytest.fixture
async def visit(browser, site, api):
    """`await visit("/account", "member")` is a new tab. A console error or a breach of the policy fails the test."""
    contexts, problems = [], []

    async def open_page(path="/", login=None, size="desktop"):
        contexts.append(await browser.new_context(viewport=SIZES[size], locale="en-GB", reduced_motion="reduce"))
        page = await contexts[-1].new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        if login:
            await page.add_init_script(f"sessionStorage.setItem('stackroom-token', '{(await api(login)).token}')")
        await page.goto(f"{site}#{path}")
        return page

    yield open_page
    for context in contexts:
        await context.close()
    assert problems == []


@pytest.fixture(scope="session")
def check_accessibility():
    """`await check_accessibility(page)` waits for the page to load, and fails on a serious or critical violation."""
    axe = Axe()

    async def check(page):
        await asyncio.wait_for(page.evaluate(SETTLED), PATIENCE_MS / 1000)
        if not await page.evaluate("'axe' in window"):
            await page.evaluate(axe.axe_script)
        violations = await page.evaluate("axe.run({resultTypes: ['violations']}).then((it) => it.violations)")
        grave = [it for it in violations if it["impact"] in ("serious", "critical")]
        assert [(page.url, it["id"], [node["html"] for node in it["nodes"]]) for it in grave] == []

    return check
