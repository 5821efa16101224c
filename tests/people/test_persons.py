import json
from datetime import UTC, date, datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import select

from stackroom.models.core import clock
from stackroom.models.people.ages import age_on
from stackroom.models.tables import Base


def set_day(year, month, day):
    clock.source = lambda: datetime(year, month, day, 12, tzinfo=UTC)


async def test_a_guardian_sees_and_acts_for_a_minor_until_they_come_of_age(library):
    here = await library.branch()
    set_day(2026, 2, 28)
    parent = await library.member(here, "Parent")
    alone = await library.admin.attempt("personCreate", input={"givenName": "Child", "birthDate": "2008-02-29"})
    assert alone.error_codes == ["GUARDIAN_REQUIRED"]
    child = await library.member(here, "Child", birthDate="2008-02-29", guardianIds=[parent.person])

    assert await parent.get("{ viewer { wards { isMinor memberships { cardNumber } } } }") == [
        {"isMinor": True, "memberships": [child.card]}
    ]
    await parent.do("personUpdate", id=child.person, input={"address": "1 High Street"})
    assert await child.node(parent.person, "Person", "name") is None
    for input in ({"birthDate": "1990-01-01"}, {"guardianIds": []}):
        assert (await child.attempt("personUpdate", id=child.person, input=input)).error_codes == ["FORBIDDEN"]
    assert (await library.admin.attempt("personUpdate", id=child.person, input={"guardianIds": []})).error_codes == [
        "GUARDIAN_REQUIRED"
    ]
    assert (await parent.attempt("personErase", id=parent.person)).error_codes == ["GUARDIAN_REQUIRED"]

    set_day(2026, 3, 1)
    assert await parent.get("{ viewer { wards { name } } }") == []
    assert (await parent.attempt("personUpdate", id=child.person, input={})).error_codes == ["NOT_FOUND"]


@given(st.dates(date(1900, 1, 1), date(2100, 1, 1)), st.integers(0, 40_000))
def test_an_age_grows_by_one_on_each_birthday(born, days):
    day = born + timedelta(days)
    after = day + timedelta(1)
    missed_leap_day = (born.month, born.day, after.month, after.day, day.day) == (2, 29, 3, 1, 28)
    is_birthday = (after.month, after.day) == (born.month, born.day) or missed_leap_day
    assert age_on(after, born) - age_on(day, born) == is_birthday


async def test_a_member_edits_their_own_data_but_not_their_card(library):
    here = await library.branch()
    member, other = await library.member(here), await library.member(here)
    await member.do("personUpdate", id=member.person, input={"phones": ["+44 1632 960001"], "language": "cy"})
    assert await member.get("{ viewer { preferredLanguage { name } } }") == "Welsh"
    bad = await member.attempt(
        "personUpdate", id=member.person, input={"email": "a@b\nBcc: c@d.e", "phones": ["call me"]}
    )
    assert bad.error_codes == ["INVALID", "INVALID"]
    assert (await member.attempt("personUpdate", id=other.person, input={})).error_codes == ["NOT_FOUND"]
    assert (await member.attempt("membershipRenew", id=member.membership)).error_codes == ["FORBIDDEN"]


async def test_identity_documents(library):
    here = await library.branch()
    set_day(2026, 6, 1)
    adult, other = await library.member(here), await library.member(here)
    child = await library.member(here, birthDate="2011-01-01", guardianIds=[adult.person])
    clerk, officer = await library.staff(here, "MEMBERS"), await library.staff(here, "MEMBERS", "IDENTITY_DOCUMENTS")

    def document(holder, number):
        return {"personId": holder.person, "series": "45 01", "number": number, "issuedOn": "2026-01-01"}

    for number in ("111", "222"):
        await officer.create("identityDocument", **document(adult, number))
    assert (await officer.attempt("identityDocumentCreate", input=document(other, "2 22"))).error_codes == ["DUPLICATE"]
    assert (await officer.attempt("identityDocumentCreate", input=document(child, "333"))).error_codes == ["INVALID"]
    shown = "identityDocuments { number isValid }"
    both = [{"number": "222", "isValid": True}, {"number": "111", "isValid": False}]
    assert [await client.node(adult.person, "Person", shown) for client in (adult, officer, clerk)] == [both, both, []]

    await library.admin.do("installationUpdate", input={"identityDocumentAge": 14})
    await officer.create("identityDocument", **document(child, "333"))


async def test_a_card_is_renewed_and_replaced(library):
    set_day(2026, 1, 31)
    here = await library.branch(membershipMonths=1)
    member = await library.member(here)
    again = await library.admin.attempt("membershipCreate", input={"personId": member.person, "libraryId": here})
    assert again.error_codes == ["DUPLICATE"]
    assert await library.admin.do("membershipRenew", "membership { expiresOn }", id=member.membership) == "2026-03-28"

    new = await library.admin.do("cardReplace", "membership { cardNumber }", membershipId=member.membership)
    find = "query($card: String!) { membership(cardNumber: $card) { id } }"
    assert [await library.admin.get(find, card=card) for card in (member.card, new)] == [None, member.membership]
    reused = {"personId": member.person, "libraryId": await library.branch("Other"), "cardNumber": member.card}
    assert (await library.admin.attempt("membershipCreate", input=reused)).error_codes == ["DUPLICATE"]


async def test_a_members_own_enrolment_counts_once_staff_confirm_it(library):
    here = await library.branch()
    member, clerk = await library.member(here), await library.staff(here, "MEMBERS")
    input = {
        "membershipId": member.membership,
        "schoolId": await clerk.create("school", name="College"),
        "studentNumber": "1",
    }
    state = "membership { isStudent category { name } }"
    no, yes = {"isStudent": False, "category": None}, {"isStudent": True, "category": "Student"}

    assert await member.do("studentEnrol", state, input=input) == no
    (id,) = await clerk.node(here, "Library", "unconfirmedEnrolments { nodes { id } }")
    assert (await member.attempt("enrolmentConfirm", id=id)).error_codes == ["FORBIDDEN"]
    assert await clerk.do("enrolmentConfirm", state, id=id) == yes
    assert await member.do("enrolmentUpdate", state, id=id, input={"studentNumber": "2"}) == no
    assert (
        await clerk.do("studentEnrol", state, input=input | {"schoolId": await clerk.create("school", name="Other")})
        == yes
    )


async def test_visits_are_counted_by_the_librarys_own_day(library):
    here, there = await library.branch(timeZone="Asia/Tokyo"), await library.branch("There")
    member, clerk = await library.member(here), await library.staff(here, "MEMBERS")
    for at in ("2025-01-01T14:59:00Z", "2025-01-01T15:00:00Z", "2025-01-02T01:00:00Z"):
        assert (
            await clerk.do("visitRecord", "visit { librarian { name } }", input={"cardNumber": member.card, "at": at})
            == "Staff"
        )
    counts = '{ visitCounts(fromDay: "2025-01-01", toDay: "2025-01-31") { day visits library { name } } }'
    expected = [{"day": f"2025-01-0{day}", "visits": day, "library": "Central"} for day in (1, 2)]
    assert await clerk.get(counts) == expected
    assert await (await library.staff(there, "MEMBERS")).get(counts) == await library.guest.get(counts) == []
    await member.do("personErase", id=member.person)
    assert await clerk.get(counts) == expected


async def test_staff_find_people_and_are_warned_of_duplicates(library):
    here = await library.branch()
    clerk = await library.staff(here, "MEMBERS")
    details = {"familyName": "Müller", "email": "Jo@example.org", "phones": ["+44 1632 960001"]}
    member = await library.member(here, "Johanna", **details)
    await library.member(await library.branch("There"), "Johanna", **details)
    find = "query($text: String) { people(search: $text) { nodes { id } } }"
    for text in ("muller joh", member.card, "jo@EXAMPLE.org", "01632 960001", "960001"):
        assert await clerk.get(find, text=text) == [member.person], text
    assert await clerk.get(find, text="%") == await clerk.get(find, text="hanna") == []

    warned = "person { likelyDuplicates { nodes { id } } }"
    same = {"givenName": "Jo", "familyName": "Muller", "phones": ["01632960001"]}
    assert await clerk.do("personCreate", warned, input=same) == [member.person]
    assert await clerk.do("personCreate", warned, input={"givenName": "Kim"}) == []


async def test_merging_persons_keeps_their_cards_and_visits(library):
    here, there = await library.branch(), await library.branch("There")
    kept, gone = await library.member(here, "Jo"), await library.member(here, "Johanna", email="jo@example.org")
    await library.admin.create("membership", personId=gone.person, libraryId=there, cardNumber="far")
    await library.admin.do("visitRecord", input={"cardNumber": gone.card})
    await library.admin.do(
        "accountCreate", input={"personId": gone.person, "login": "jo", "password": "a long password"}
    )
    local = await library.staff(here, "MEMBERS")
    assert (await local.attempt("personMerge", id=gone.person, intoId=kept.person)).error_codes == ["FORBIDDEN"]

    await library.admin.do("personMerge", id=gone.person, intoId=kept.person)

    found = await kept.node(
        gone.person, "Person", "name email account { login } memberships { cardNumber } visits { totalCount }"
    )
    assert found == {
        "name": "Jo",
        "email": "jo@example.org",
        "account": "jo",
        "memberships": [kept.card, "far"],
        "visits": 1,
    }
    assert (await gone.run("{ viewer { id } }")).error_codes == ["UNAUTHENTICATED"]


async def test_a_person_exports_their_data_and_is_erased_without_a_trace(library):
    here = await library.branch()
    member, other = await library.member(here, "Xyzzy", address="Xyzzy Street"), await library.member(here, "Other")
    await library.admin.do(
        "accountCreate", input={"personId": member.person, "login": "xyzzy", "password": "a long password"}
    )
    form = await library.admin.create(
        "form", name="Survey", libraryId=here, fields=[{"key": "a", "label": "A", "type": "TEXT"}]
    )
    await member.do("formSubmit", input={"formId": form, "answers": [{"key": "a", "value": "xyzzy"}]})
    export = "query($id: ID!) { personExport(id: $id) }"

    data = (await member.run(export, id=member.person)).payload
    assert set(data) == {"person", "membership", "account", "token", "form_submission"}
    assert (data["person"][0]["address"], data["membership"][0]["library_id"]) == ("Xyzzy Street", here)
    assert "argon2" not in json.dumps(data)
    assert await other.get(export, id=member.person) is None

    await member.do("personErase", id=member.person)
    everything = [await library.database.rows(select(table)) for table in Base.metadata.tables.values()]
    assert "xyzzy" not in str([[tuple(row) for row in rows] for rows in everything]).lower()
