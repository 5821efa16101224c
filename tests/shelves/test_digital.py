import asyncio
import random

import pytest
from sqlalchemy import select

from stackroom.models import tables as db

BOOK = b"%PDF-1.7\n" + random.Random(1).randbytes(2_200_000)
MEGABYTE = 1 << 20


def signed(client):
    return {"Authorization": f"Bearer {client.token}"}


async def upload(client, content, purpose="item"):
    parameters = {"purpose": purpose, "name": 'Война "и"\r\nмир.html'}
    return await client.http.post("/uploads", params=parameters, content=content, headers=signed(client))


async def ebook(library, here, content=None, url=None, by=None, **mode):
    mode = await library.admin.create("accessMode", name=f"Mode {next(library.numbers)}", kind="TAKE_HOME", **mode)
    item = (await library.copy(here, kind="EBOOK", accessModeId=mode, url=url)).id
    if content:
        by = by or library.admin
        await by.do("itemUpdate", id=item, input={"uploadId": (await upload(by, content)).json()["id"]})
    return item


async def status(client, item):
    return (await client.http.get(f"/items/{item}/content", headers=signed(client) if client.token else {})).status_code


async def borrow(member, item):
    input = {"itemId": item, "cardNumber": member.card}
    return await member.attempt("digitalLoanCreate", "digitalLoan { id }", input=input)


async def test_downloads_honour_ranges(library):
    item = await ebook(library, await library.branch(), BOOK, online="PUBLIC")
    path, size = await library.guest.node(item, "Item", "downloadPath"), len(BOOK)
    head = await library.http.head(path)
    assert (head.headers["content-length"], head.headers["content-type"]) == (str(size), "application/pdf")
    assert await library.guest.node(item, "Item", "file { size }") == size

    parts = {"0-0": (0, 1), "-5": (size - 5, size), "2000000-": (2_000_000, size), "7-9999999999": (7, size)}
    for asked, (start, stop) in (parts | {f"{MEGABYTE - 1}-{2 * MEGABYTE}": (MEGABYTE - 1, 2 * MEGABYTE + 1)}).items():
        part = await library.http.get(path, headers={"Range": f"bytes={asked}", "If-Range": head.headers["etag"]})
        assert (part.status_code, part.headers["content-range"]) == (206, f"bytes {start}-{stop - 1}/{size}")
        assert part.content == BOOK[start:stop]
    for asked in (f"{size}-", "-0"):
        assert (await library.http.get(path, headers={"Range": f"bytes={asked}"})).status_code == 416
    for headers in ({}, {"Range": "bytes=5-2"}, {"Range": "bytes=0-1", "If-Range": '"stale"'}):
        whole = await library.http.get(path, headers=headers)
        assert (whole.status_code, whole.content == BOOK) == (200, True)


@pytest.mark.parametrize("content", [b"<html><script>1</script>", b'<svg xmlns="http://www.w3.org/2000/svg"/>'])
async def test_a_page_is_only_ever_saved(library, content):
    item = await ebook(library, await library.branch(), content, online="PUBLIC")
    headers = (await library.http.get(f"/items/{item}/content")).headers
    assert (headers["content-type"], headers["x-content-type-options"]) == ("application/octet-stream", "nosniff")
    assert headers["content-disposition"].startswith("attachment; filename*=UTF-8''%D0%92")
    assert "sandbox" in headers["content-security-policy"]


async def test_a_members_copy_opens_with_a_valid_card_or_a_fresh_pass(library):
    library.set_time("2030-01-01T12:00:00Z")
    here = await library.branch(membershipMonths=1)
    member, cardless = await library.member(here), await library.staff(here, "EVENTS")
    item, other = await ebook(library, here, b"text"), await ebook(library, here, b"more", online="MEMBERS")
    linked = await ebook(library, here, url="https://example.org/secret", online="MEMBERS")

    assert [await status(it, item) for it in (library.guest, cardless, member)] == [401, 403, 200]
    assert [await status(it, linked) for it in (library.guest, cardless, member)] == [401, 403, 302]
    hidden = {"url": None, "downloadPath": None, "onlineAccess": "MEMBERS"}
    assert await library.guest.node(linked, "Item", " ".join(hidden)) == hidden
    assert await member.node(linked, "Item", "url") == "https://example.org/secret"

    path = await member.node(item, "Item", "downloadPath")
    assert (await library.http.get(path)).content == b"text"
    assert (await library.http.get(path.replace(item, other))).status_code == 401
    library.pass_time(minutes=16)
    assert (await library.http.get(path)).status_code == 401
    library.pass_time(days=40)
    assert await status(member, item) == 403


async def test_a_copy_is_lent_to_so_many_and_returns_by_itself(library):
    here = await library.branch()
    item = await ebook(library, here, b"text", online="LENT", readers=2, days=3)
    members = [await library.member(here) for _ in range(3)]

    results = await asyncio.gather(*(borrow(it, item) for it in members))

    assert sorted(it.error_codes for it in results) == [[], [], ["ITEM_UNAVAILABLE"]]
    one, two, late = sorted(members, key=lambda it: results[members.index(it)].error_codes)
    assert [await status(it, item) for it in (one, two, late)] == [200, 200, 403]
    assert await late.get("{ digitalLoans { totalCount } }") == 0
    assert (await library.admin.attempt("itemDelete", id=item)).error_codes == ["IN_USE"]
    path = await one.node(item, "Item", "downloadPath")
    await one.do("digitalLoanReturn", id=(await borrow(one, item)).payload["digitalLoan"]["id"])
    assert (await library.http.get(path)).status_code == 403
    assert await library.guest.node(item, "Item", "freePlaces") == 1

    library.pass_time(days=3)
    assert await status(two, item) == 403
    assert await library.guest.node(item, "Item", "freePlaces") == 2
    assert await two.get("{ digitalLoans(isOpen: false) { nodes { returnedAt } } }") != [None]

    library.pass_time(days=400)
    await library.sweep()
    assert await library.admin.get("{ digitalLoans { nodes { holderName } } }") == [None, None]
    actors = select(db.Change.actor_id).filter_by(entity="digital_loan")
    assert set(await library.database.rows(actors)) == {(None,)}


async def test_a_kept_file_outlives_the_sweep_and_its_uploader_but_not_its_copy(library):
    here = await library.branch()
    cataloguer = await library.staff(here, "CATALOGUE")
    item = await ebook(library, here, b"old", by=cataloguer)
    await cataloguer.do("itemUpdate", id=item, input={"uploadId": (await upload(cataloguer, b"new")).json()["id"]})
    await upload(library.admin, b"never used")
    assert (await upload(await library.member(here), b"text")).status_code == 403
    assert (await upload(cataloguer, b"text", "other")).status_code == 400

    await library.admin.do("personErase", id=cataloguer.person)
    library.pass_time(days=2)
    await library.sweep()

    assert await library.database.rows(select(db.UploadChunk.data)) == [(b"new",)]
    await library.admin.do("itemDelete", id=item)
    assert await library.database.rows(select(db.UploadChunk.data)) == []
