"""Links, merges, cancellations and other small mutations that do not fit the table in test_plain_writes.py."""

import pytest

from support.accounts import PASSWORD, sign_in, with_account
from support.mail import overdue_notices
from support.rows import Rows

ISBN = "9780141439587"


@pytest.fixture
def rows(library):
    return Rows(library)


@pytest.mark.parametrize(
    ("link", "noun", "arguments", "selection"),
    [
        ("broaderSubject", "subject", {"broaderId": "@subject 2"}, "broader { id }"),
        ("workEvent", "work", {"eventId": "@event"}, "events { id }"),
        ("workRegion", "work", {"regionId": "@region"}, "regions { id }"),
        ("workSubject", "work", {"subjectId": "@subject"}, "subjects { id }"),
        (
            "instanceReference",
            "instance",
            {"referencedId": "@instance 2", "kind": "OTHER_FORMAT"},
            "references { nodes { referenced { id } } }",
        ),
    ],
)
async def test_a_link_is_added_and_removed(rows, link, noun, arguments, selection):
    target = await rows.filled(next(iter(arguments.values())))
    await rows.do(f"{link}Add", **{f"{noun}Id": f"@{noun}"}, **arguments)
    assert await rows.read(noun, selection) == [target]

    await rows.do(f"{link}Remove", **{f"{noun}Id": f"@{noun}"}, **arguments)
    assert await rows.read(noun, selection) == []


async def test_an_article_is_taken_out_of_its_journal(rows):
    articles = "articles { nodes { work { id } } }"
    await rows.do("articleAdd", input={"workId": "@work", "issueId": "@issue"})
    assert await rows.read("journal", articles) == [await rows.id("work")]

    await rows.do("articleRemove", workId="@work", journalId="@journal")
    assert await rows.read("journal", articles) == []


@pytest.mark.parametrize(
    ("noun", "input", "selection"),
    [
        ("publisher", {"imprints": [{"publisherId": "@publisher"}]}, "imprints { publisher { id } }"),
        ("region", {"regionId": "@region"}, "region { id }"),
    ],
)
async def test_a_merge_moves_editions_to_the_row_that_stays(rows, noun, input, selection):
    await rows.do("instanceUpdate", id="@instance", input=input)

    kept = await rows.do(f"{noun}Merge", f"{noun} {{ id }}", id=f"@{noun}", intoId=f"@{noun} 2")

    assert kept == await rows.id(f"{noun} 2") == await rows.read(noun, "id")
    assert await rows.read("instance", selection) in (kept, [kept])


async def test_a_descriptor_is_renamed_merged_and_deleted(rows):
    first = rows.ids["descriptor"] = await rows.read("highlight", "type { id }")
    other = {"instanceId": "@instance", "type": "Favourite"}
    second = await rows.do("highlightCreate", "highlight { id type { id } }", input=other)

    await rows.do("descriptorUpdate", id=first, input={"name": "Our pick"})
    assert await rows.read("highlight", "type { name }") == "Our pick"

    await rows.do("descriptorMerge", id=second["type"], intoId=first)
    assert await rows.admin.node(second["id"], "Highlight", "type { id }") == first

    for highlight in ("@highlight", second["id"]):
        await rows.do("highlightDelete", id=highlight)
    await rows.do("descriptorDelete", id=first)
    assert await rows.read("descriptor", "id") is None


@pytest.mark.parametrize(
    ("noun", "verb", "status"), [("candidate", "Decline", "DECLINED"), ("purchaseRequest", "Cancel", "CANCELLED")]
)
async def test_a_request_is_closed(rows, noun, verb, status):
    assert await rows.read(noun, "status") != status
    await rows.do(noun + verb, id=f"@{noun}")
    assert await rows.read(noun, "status") == status


async def test_a_cancelled_registration_frees_its_seat(rows):
    await rows.do("libraryEventUpdate", id="@libraryEvent", input={"capacity": 1, "organiser": "The Friends"})
    input = {"eventId": "@libraryEvent", "cardNumber": "@card"}
    seat = await rows.do("registrationCreate", "registration { id }", input=input)
    assert await rows.read("libraryEvent", "seatsLeft") == 0

    assert await rows.do("registrationCancel", "registration { status }", id=seat) == "CANCELLED"
    assert await rows.read("libraryEvent", "seatsLeft") == 1


async def test_a_cancelled_reservation_frees_its_period(rows):
    period = {"startsAt": "2027-03-10T10:00:00Z", "endsAt": "2027-03-11T10:00:00Z"}
    input = await rows.filled({"cardNumber": "@card", "itemId": "@item", **period})
    reservation = await rows.do("reservationPlace", "reservation { id }", input=input)
    assert (await rows.admin.attempt("reservationPlace", input=input)).error_codes != []

    assert await rows.do("reservationCancel", "reservation { status }", id=reservation) == "CANCELLED"
    await rows.do("reservationPlace", input=input)


async def test_an_order_line_is_added_changed_cancelled_and_deleted(rows):
    async def add_line():
        input = {"title": "Emma", "quantity": 1, "unitPrice": "3.25"}
        return await rows.do("orderLineCreate", "orderLine { id }", orderId="@order", input=input)

    line = rows.ids["orderLine"] = await add_line()
    assert await rows.read("order", "total") == "13.75"

    values = {"title": "Persuasion", "author": "Austen", "isbn": ISBN, "quantity": 3, "unitPrice": "4.25"}
    links = {"instanceId": "@instance", "workId": None, "requestIds": ["@purchaseRequest"]}
    await rows.do("orderLineUpdate", id=line, input=values | links)
    assert await rows.read("orderLine", " ".join(values)) == values
    assert await rows.read("orderLine", "instance { id } requests { nodes { id } }") == await rows.filled(
        {"instance": "@instance", "requests": ["@purchaseRequest"]}
    )

    await rows.do("orderLineCancel", id=line)
    assert await rows.read("orderLine", "isCancelled outstanding") == {"isCancelled": True, "outstanding": 0}

    mistaken = await rows.do("orderLineDelete", "deletedId", id=await add_line())
    assert await rows.admin.node(mistaken, "OrderLine", "id") is None


async def test_an_event_in_a_copys_history_is_corrected(rows):
    await rows.do("itemMarkDamaged", input={"barcode": await rows.read("item", "barcode")})
    (event,) = await rows.read("item", "history { nodes { id } }")
    values = {"happenedOn": "2027-02-01", "reason": "Rain", "responsible": "The roofer"}

    await rows.do("itemEventUpdate", id=event, input=values)

    assert await rows.read("item", "history { nodes { happenedOn reason responsible } }") == [values]


async def test_an_expected_issue_is_put_off(rows):
    expected = "expectedIssues(first: 1) { nodes { id } }"
    (rows.ids["expectedIssue"],) = await rows.read("journalSubscription", expected)

    await rows.do(
        "expectedIssueUpdate", id="@expectedIssue", input={"expectedOn": "2027-03-20", "isUnpublished": False}
    )

    assert await rows.read("expectedIssue", "expectedOn") == "2027-03-20"


async def test_a_pupil_is_enrolled_and_the_enrolment_deleted(rows):
    input = {"membershipId": "@membership", "schoolId": "@school", "enrolledOn": "2026-09-01"}
    (enrolment,) = await rows.do("pupilEnrol", "membership { enrolments { id } }", input=input)
    assert await rows.read("membership", "enrolments { kind enrolledOn school { id } }") == [
        {"kind": "PUPIL", "enrolledOn": "2026-09-01", "school": await rows.id("school")}
    ]

    await rows.do("enrolmentDelete", id=enrolment)
    assert await rows.read("membership", "enrolments { id }") == []


async def test_a_students_enrolment_is_corrected(rows):
    input = {"membershipId": "@membership", "schoolId": "@school", "studentNumber": "1"}
    (enrolment,) = await rows.do("studentEnrol", "membership { enrolments { id } }", input=input)
    values = {"studentNumber": "2", "faculty": "Law", "group": "B", "enrolledOn": "2026-09-01"}

    await rows.do("enrolmentUpdate", id=enrolment, input=values | {"schoolId": "@school 2"})

    assert await rows.read("membership", f"enrolments {{ {' '.join(values)} school {{ id }} }}") == [
        values | {"school": await rows.id("school 2")}
    ]


async def test_the_installations_settings_are_changed(rows):
    values = {"adultAge": 21, "identityDocumentAge": 16, "signInDays": 3, "historyDays": 40, "printFileDays": 2}
    values |= {"staffIdleMinutes": 45, "requiresStaffTotp": False}

    await rows.do("installationUpdate", input=values)

    assert await rows.admin.get(f"{{ installation {{ {' '.join(values)} }} }}") == values


async def test_a_changed_login_replaces_the_old_one(library):
    member = await with_account(library, "ada")
    account = await library.admin.node(member.person, "Person", "account { id }")

    await library.admin.do("accountUpdate", id=account, input={"login": "lovelace"})

    assert await (await sign_in(library, "lovelace")).get("{ viewer { id } }") == member.person
    assert (await library.guest.attempt("signIn", login="ada", password=PASSWORD)).error_codes != []


async def test_a_notification_is_marked_as_read(library):
    (member,) = await overdue_notices(library, "ada")
    (notice,) = await member.get("{ viewer { notifications { nodes { id readAt } } } }")
    assert notice["readAt"] is None
    library.set_time("2027-03-01T12:00:00+00:00")

    await member.do("notificationMarkRead", id=notice["id"])

    assert await member.node(notice["id"], "Notification", "readAt") == "2027-03-01T12:00:00+00:00"
