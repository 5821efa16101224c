import csv
import io
from datetime import timedelta

import pytest

from stackroom.app.http.reports import reports
from stackroom.models.core import clock
from support.acquisitions import buyer


async def fetch(client, name, **parameters):
    headers = {"Authorization": f"Bearer {client.token}"} if client.token else {}
    return await client.http.get(f"/reports/{name}.csv", params=parameters, headers=headers)


def rows(response):
    assert response.status_code == 200, response.text
    return [*csv.DictReader(io.StringIO(response.content.decode("utf-8-sig")))]


@pytest.mark.demo
async def test_every_report_downloads(library):
    library.pass_time(days=60)
    here = (await library.guest.get("{ libraries { nodes { id } } }"))[0]
    today = clock.now().date()
    known = {"fromDay": today - timedelta(300), "toDay": today, "libraryId": here}
    found = {
        name: rows(await fetch(library.admin, name, **{it: known[it] for it in known if it in report.types}))
        for name, report in reports().items()
    }
    assert [name for name in found if not found[name]] == []
    assert (
        len(found["neverBorrowed"])
        == await library.admin.get("query($id: ID) { neverBorrowed(libraryId: $id) { totalCount } }", id=here)
        > 100
    )


async def test_a_report_keeps_text_as_text_and_shows_only_what_the_viewer_may_see(library):
    shop = await buyer(library)
    await shop.staff.create("payment", fundId=shop.fund, amount="5", notes='=HYPERLINK("x")', idempotencyKey="a")
    assert rows(await fetch(shop.staff, "payments"))[0]["notes"] == '\'=HYPERLINK("x")'
    member = await library.member(shop.here)
    assert rows(await fetch(member, "payments")) == []
    attempts = [(library.guest, "payments"), (member, "spending"), (shop.staff, "loanCounts"), (member, "none")]
    assert [(await fetch(*it)).status_code for it in attempts] == [401, 403, 400, 404]
