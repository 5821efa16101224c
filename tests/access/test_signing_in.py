import httpx
import pytest
from sqlalchemy import select

from stackroom.app.errors import SetupError
from stackroom.app.http.asgi import create_app
from stackroom.app.settings import Settings
from stackroom.models import tables as db
from stackroom.services.access import failures, throttling
from stackroom.services.access.tokens import viewer_for
from support.accounts import NEW_PASSWORD, PASSWORD, guest_at, is_signed_in, with_account

FAILURES = "{ signInFailures { nodes { reason address attempts person { id } } } }"
TOO_MANY = ["TOO_MANY_ATTEMPTS"]


@pytest.fixture(autouse=True)
def small_counts(monkeypatch):
    """Each attempt costs a hash."""
    monkeypatch.setattr(throttling, "FREE_ATTEMPTS", 2)
    monkeypatch.setattr(throttling, "ALLOWANCE", 4)


async def attempt(client, password=PASSWORD, login="ada"):
    return (await client.attempt("signIn", login=login, password=password)).error_codes


async def test_a_stranger_at_one_address_locks_out_only_that_address(library):
    await with_account(library)
    library.pass_time()
    answers = [await attempt(guest_at(library, f"2001:db8::{n}"), "guess") for n in range(6)]
    assert answers == [["INVALID"]] * 2 + [TOO_MANY] * 4
    assert await attempt(guest_at(library, "192.0.2.1")) == []


async def test_strangers_at_many_addresses_are_slowed_but_lock_out_no_known_device_or_address(library):
    member = await with_account(library)
    library.pass_time()
    browser = guest_at(library, "192.0.2.1")
    assert await attempt(browser) == []

    for login in ("ada", "nobody"):
        answers = [await attempt(guest_at(library, f"198.51.100.{n}"), "guess", login) for n in range(6)]
        assert answers == [["INVALID"]] * 4 + [TOO_MANY] * 2

    assert await attempt(guest_at(library, "203.0.113.1", {"stackroom_device": "x" * 43})) == TOO_MANY
    assert await attempt(guest_at(library, "192.0.2.1")) == []
    assert await attempt(guest_at(library, "203.0.113.2", browser.http.cookies)) == []
    library.pass_time(minutes=10)
    assert [await attempt(guest_at(library, f"203.0.113.{n}"), "guess") for n in (3, 4)] == [["INVALID"], TOO_MANY]
    await member.do("passwordChange", currentPassword=PASSWORD, newPassword=NEW_PASSWORD)


async def test_a_stranger_at_the_owners_address_is_slowed_and_does_not_lock_out_their_browser(library):
    await with_account(library)
    library.pass_time()
    browser, stranger = guest_at(library, "192.0.2.1"), guest_at(library, "192.0.2.1")
    await attempt(browser)
    assert [await attempt(stranger, "guess") for _ in range(3)][-1] == TOO_MANY
    assert (await attempt(browser), await attempt(stranger, "guess")) == ([], TOO_MANY)


async def test_failures_are_recorded_without_what_was_typed_and_within_bounds(library, monkeypatch):
    member, guest = await with_account(library), guest_at(library, "192.0.2.1")
    library.pass_time()
    for login in ("ada", "ada", "ada", "xyzzy"):
        await attempt(guest, "xyzzy guess", login)

    assert [[*it.values()] for it in await library.admin.get(FAILURES)] == [
        ["UNKNOWN_LOGIN", "192.0.2.1", 1, None],
        ["TOO_MANY_ATTEMPTS", "192.0.2.1", 1, member.person],
        ["WRONG_PASSWORD", "192.0.2.1", 2, member.person],
    ]
    assert "xyzzy" not in str(await library.database.rows(select(db.SignInFailure.__table__)))
    assert (await member.run(FAILURES)).error_codes == ["FORBIDDEN"]
    monkeypatch.setattr(failures, "MOST_KEPT", 2)
    await attempt(guest_at(library, "192.0.2.2"), "guess")
    assert [it["address"] for it in await library.admin.get(FAILURES)] == ["192.0.2.2", "192.0.2.1"]
    library.pass_time(days=91)
    await library.sweep()
    assert await library.admin.get(FAILURES) == []


async def test_an_idle_staff_sign_in_ends_and_a_busy_one_costs_no_more_statements(library):
    here = await library.branch()
    busy, idle = [await library.staff(here, "CIRCULATE") for _ in range(2)]
    member = await library.member(here)
    library.pass_time(days=1)
    with library.statements() as without_limit:
        await is_signed_in(busy)
    await library.admin.do("installationUpdate", input={"staffIdleMinutes": 15})
    with library.statements() as with_limit:
        await is_signed_in(busy)
    assert len(with_limit) == len(without_limit)

    library.pass_time(minutes=10)
    assert await is_signed_in(busy)
    await viewer_for(library.database, idle.token, is_use=False)
    library.pass_time(minutes=10)

    assert [await is_signed_in(it) for it in (busy, idle, member, library.admin)] == [True, False, True, True]
    await library.admin.do("installationUpdate", input={"staffIdleMinutes": None})
    assert [await is_signed_in(it) for it in (busy, idle)] == [True, False]


@pytest.mark.parametrize(
    ("setting", "header"),
    [("", "max-age=31536000"), ("off", None), ("max-age=60; includeSubDomains", "max-age=60; includeSubDomains")],
)
async def test_hsts_is_sent_over_https_only(library, database_url, monkeypatch, setting, header):
    monkeypatch.setenv("STACKROOM_HSTS", setting)
    app = create_app(Settings(library.folder, database_url), library.backend)
    async with httpx.AsyncClient(transport=httpx.ASGITransport(app)) as http:
        answers = [await http.get(url) for url in ("https://library/", "https://library/missing", "http://library/")]
    assert [it.headers.get("strict-transport-security") for it in answers] == [header, header, None]


def test_a_malformed_hsts_setting_is_refused(monkeypatch, tmp_path):
    monkeypatch.setenv("STACKROOM_HSTS", "a year")
    with pytest.raises(SetupError, match="STACKROOM_HSTS"):
        Settings(tmp_path, "")
