import asyncio
import random

import pytest
from sqlalchemy import select

from stackroom.models import tables as db
from stackroom.services.exporting.formats import ExportFormat
from support.records import record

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


async def test_a_restricted_address_reaches_a_guest_by_no_path(library):
    secret, public = "https://example.org/xyzzy%201", "https://example.org/xyzzy-contents"
    spellings = [
        secret,
        "HTTP://example.org/xyzzy%201/",
        "https://proxy.example.net/?url=https%3A%2F%2Fexample.org%2Fxyzzy%201",
    ]
    await library.import_records(
        record("e", "Emma online", *(f"856 40$u{it}" for it in (*spellings, public))),
        record("p", "Emma in print", f"856 41$u{secret}"),
    )
    here = await library.branch()
    member, mode = (
        await library.member(here),
        await library.admin.create("accessMode", name="Members", kind="TAKE_HOME", online="MEMBERS"),
    )
    instances = {it["title"]: it["id"] for it in await library.guest.get("{ instances { nodes { id title } } }")}
    await library.copy(here, instanceId=instances["Emma online"], kind="EBOOK", accessModeId=mode, url=secret)
    for item in await library.admin.get("{ instances { nodes { items { nodes { id url } } } } }"):
        for it in item:
            if it["url"] in spellings:
                await library.admin.do("itemUpdate", id=it["id"], input={"accessModeId": mode})

    assert await member.node(instances["Emma online"], "Instance", "urls") == [*spellings, public]
    assert [await library.guest.node(id, "Instance", "urls") for id in instances.values()] == [[public], []]
    found = await library.guest.get("{ instances { nodes { uri citation(format: RIS) items { nodes { uri url } } } } }")
    uris = [it["uri"] for instance in found for it in (instance, *instance["items"])]
    answers = [await library.http.get(f"{uri}{suffix}") for uri in uris for suffix in (".ttl", ".jsonld")]
    exports = [await library.http.get(f"/exports/{it}") for it in ExportFormat]
    assert [it.url for it in exports if public not in it.text] == []
    assert {it.status_code for it in answers} == {200}
    for text in (str(found), *(it.text for it in (*answers, *exports))):
        assert "xyzzy" not in text.replace(public, ""), text
    assert await library.search("xyzzy") == []
