import re
from datetime import date
from itertools import pairwise
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stackroom.models.serials import SerialFrequency
from stackroom.services.serials.holdings import Part, statement
from stackroom.services.serials.predicting import predict
from support.acquisitions import buyer, sums

LATE = "{ lateIssues { nodes { id number status } } }"


async def subscribe(library, shop, **pattern):
    journal = await library.admin.create(
        "journal", title="Tern", issn="0028-0836", editors=["Ida Lind"], genre="Nature"
    )
    pattern = {"frequency": "QUARTERLY", "startsOn": "2026-01-15", "firstVolume": 14, **pattern}
    return journal, await shop.staff.create(
        "journalSubscription", journalId=journal, libraryId=shop.here, vendorId=shop.vendor, fundId=shop.fund, **pattern
    )


async def check_in(shop, taken, **input):
    selection = "issue { id designation volume { id } items { nodes { barcode } } }"
    return SimpleNamespace(
        **await shop.staff.do("issueCheckIn", selection, input={"journalSubscriptionId": taken, **input})
    )


async def test_a_journal_from_its_subscription_to_a_bound_volume(library):
    shop, admin = await buyer(library), library.admin
    journal, taken = await subscribe(library, shop)
    await shop.staff.create(
        "payment", journalSubscriptionId=taken, amount="40", subscriptionYear=2026, idempotencyKey="a"
    )
    assert await sums(shop) == (0, 40, 60)
    first = await check_in(shop, taken)
    combined = await check_in(shop, taken, volumeNumber=14, number=3, lastNumber=4)
    special = await check_in(shop, taken, volumeNumber=14, label="Index")
    newest = await check_in(shop, taken)
    assert [it.designation for it in (first, combined, special, newest)] == [
        "v.14:no.1",
        "v.14:no.3/4",
        "v.14 (Index)",
        "v.15:no.1",
    ]
    assert await library.guest.node(journal, "Journal", "holdings") == "v.14:no.1,3–4, v.15–"

    (late,) = await shop.staff.get(LATE)
    assert (late["number"], late["status"]) == (2, "LATE")
    assert await shop.staff.do("expectedIssueClaim", "expectedIssue { status }", id=late["id"]) == "CLAIMED"
    binding = {"id": first.volume, "input": {"libraryId": shop.here}}
    assert (await shop.staff.attempt("volumeBind", **binding)).error_codes == ["INVALID"]
    await check_in(shop, taken, expectedIssueId=late["id"])
    again = {"journalSubscriptionId": taken, "volumeNumber": 14, "number": 4}
    assert (await shop.staff.attempt("issueCheckIn", input=again)).error_codes == ["DUPLICATE"]

    keyword = {"label": "Seabirds", "synonyms": ["Marine avifauna"], "relevance": 0.8}
    cited, citing = [
        await admin.do("articleAdd", "work { id }", input={"issueId": issue.id, "pages": "3–9", "newWork": work})
        for issue, work in ((first, {"title": "Tides"}), (newest, {"title": "Counting", "keywords": [keyword]}))
    ]
    await admin.do("citationAdd", citingId=citing, citedId=cited)
    onward = "nodes { title cites { nodes { title appearances { pages journal { title } issue { designation } } } } }"
    assert await library.search("marine avifauna", onward) == [
        {
            "title": "Counting",
            "cites": [{"title": "Tides", "appearances": [{"pages": "3–9", "journal": "Tern", "issue": "v.14:no.1"}]}],
        }
    ]
    member = await library.member(shop.here)
    assert (await library.try_to_lend(SimpleNamespace(barcode=newest.items[0]), member)).error_codes == ["NOT_FOR_LOAN"]

    bound = await shop.staff.do(
        "volumeBind", "volume { isBound accessionNumber fund { name } boundCopies { nodes { id } } }", **binding
    )
    assert (bound["isBound"], bound["accessionNumber"], bound["fund"]) == (True, "6", "Books")
    assert await library.guest.node(cited, "Work", "containedIn { nodes { title items { totalCount } } }") == [
        {"title": "Tern v.14:no.1", "items": 0},
        {"title": "Tern v.14", "items": 1},
    ]
    for number in (1, 2, 3, 12):
        volume = await admin.create("volume", journalId=journal, number=number)
        await shop.staff.do("volumeBind", id=volume, input={"libraryId": shop.here})
    assert await library.guest.node(journal, "Journal", "holdings") == "v.1–3, v.12, v.14–"
    await shop.staff.do("volumeUnbind", itemId=bound["boundCopies"][0])
    assert await library.guest.node(first.id, "Issue", "items { nodes { status } }") == ["AVAILABLE"]


async def test_a_journal_is_described_by_its_catalogue_record(library):
    shop, admin = await buyer(library), library.admin
    earlier, _ = await subscribe(library, shop)
    assert (await admin.attempt("journalCreate", input={"title": "X", "issn": "00280836"})).error_codes == ["DUPLICATE"]
    later = await admin.create("journal", title="New Tern", earlierTitleIds=[earlier])
    shown = "title issn genre { label } editors { name } laterTitles { id } earlierTitles { id }"
    assert [*(await library.guest.node(earlier, "Journal", shown)).values()] == [
        "Tern",
        "0028-0836",
        "Nature",
        ["Lind, Ida"],
        [later],
        [],
    ]
    assert await library.search("0028-0836") == ["Tern"]
    assert await library.guest.get('{ journals(title: "new") { nodes { id } } }') == [later]
    assert await admin.do("issueCreate", "issue { volume { number } }", input={"journalId": later, "number": 1}) is None
    assert (await admin.attempt("journalDelete", id=later)).error_codes[0] == "IN_USE"


async def test_predictions_keep_ahead_and_follow_a_new_pattern(library):
    shop = await buyer(library)
    journal, taken = await subscribe(
        library, shop, startsOn="2027-01-31", frequency="MONTHLY", firstVolume=None, firstNumber=7
    )
    assert (await check_in(shop, taken)).designation == "no.7"
    count = "expectedIssues { totalCount }"
    assert await shop.staff.node(taken, "JournalSubscription", count) == 14
    (skipped,) = (await shop.staff.node(taken, "JournalSubscription", "expectedIssues(first: 2) { nodes { id } }"))[1:]
    await shop.staff.do("expectedIssueUpdate", id=skipped, input={"isUnpublished": True})
    library.pass_time(days=365)
    await library.sweep()
    assert await shop.staff.node(taken, "JournalSubscription", count) == 26
    change = {"frequency": "YEARLY", "startsOn": "2027-03-15", "firstNumber": 9, "endsOn": "2027-12-31"}
    await shop.staff.do("journalSubscriptionUpdate", id=taken, input=change)
    assert [it["number"] for it in await shop.staff.get(LATE)] == [9]
    assert await library.guest.node(journal, "Journal", "holdings") == "no.7"


@given(
    st.builds(
        SimpleNamespace,
        frequency=st.sampled_from([it for it in SerialFrequency if it is not SerialFrequency.IRREGULAR]),
        starts_on=st.dates(date(1990, 1, 1), date(2100, 1, 1)),
        first_volume=st.none() | st.integers(0, 200),
        first_number=st.integers(1, 500),
        issues_per_volume=st.none() | st.integers(1, 60),
        is_numbered_through=st.booleans(),
    )
)
def test_predictions_begin_as_stated_and_leave_no_number_out(pattern):
    issues = [predict(pattern, index) for index in range(60)]
    assert issues[0] == (pattern.first_volume, pattern.first_number, pattern.starts_on)
    for one, other in pairwise(issues):
        assert one.expected_on < other.expected_on
        restarts = other.volume_number != one.volume_number and not pattern.is_numbered_through
        assert other.number == (1 if restarts else one.number + 1)


@given(st.sets(st.tuples(st.integers(1, 6), st.integers(1, 4))))
def test_a_statement_names_exactly_what_is_held(held):
    parts = [Part(volume, number, None, (volume, number) in held) for volume in range(1, 7) for number in range(1, 5)]

    def listed(text):
        spans = (re.findall(r"\d+", span) for span in text.split(","))
        return [number for ends in spans for number in range(int(ends[0]), int(ends[-1]) + 1)]

    pieces = [piece.partition(":") for piece in statement(parts, is_current=False).split(", ") if piece]
    assert {(v, n) for volumes, _, numbers in pieces for v in listed(volumes) for n in listed(numbers or "1–4")} == held


@pytest.mark.parametrize(("is_current", "end"), [(True, "v.14–"), (False, "v.14–15")])
def test_a_statement_is_open_while_more_is_to_come(is_current, end):
    parts = [Part(volume, None, None, True) for volume in (*range(1, 13), 14, 15)]
    assert statement(parts, is_current=is_current) == f"v.1–12, {end}"
