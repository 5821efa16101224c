FIELDS = [
    {"key": "age", "label": "Age", "type": "NUMBER", "isRequired": True},
    {"key": "from", "label": "From", "type": "DATE"},
    {"key": "day", "label": "Day", "type": "CHOICE", "choices": ["Mon", "Tue"]},
]


def answers(**values):
    return [{"key": key, "value": value} for key, value in values.items()]


async def test_a_form_is_checked_by_type_and_decided_once_with_a_reason(library):
    here = await library.branch()
    clerk, member = await library.staff(here, "MEMBERS"), await library.member(here)
    form = await clerk.create("form", name="Volunteering", libraryId=here, fields=FIELDS)
    wrong = answers(**{"from": "2025-02-30", "day": "Sun", "extra": "x"})
    assert (await member.attempt("formSubmit", input={"formId": form, "answers": wrong})).error_codes == ["INVALID"] * 4

    id = await member.do(
        "formSubmit", "formSubmission { id }", input={"formId": form, "answers": answers(age="40", day="Mon")}
    )
    assert (await member.attempt("formSubmissionApprove", id=id)).error_codes == ["FORBIDDEN"]
    assert (await clerk.attempt("formSubmissionReject", id=id, reason=" ")).error_codes == ["INVALID"]
    await clerk.do("formSubmissionReject", id=id, reason="No places left.")
    assert (await clerk.attempt("formSubmissionApprove", id=id)).error_codes == ["INVALID"]
    await clerk.do("formUpdate", id=form, input={"fields": []})

    assert await member.node(id, "FormSubmission", "status reason answers { label value }") == {
        "status": "REJECTED",
        "reason": "No places left.",
        "answers": [{"label": "Age", "value": "40"}, {"label": "Day", "value": "Mon"}],
    }


async def test_approving_a_minors_application_needs_a_guardian(library):
    here, region = await library.branch(), await library.admin.create("region", name="Town")
    clerk, parent = await library.staff(here, "MEMBERS"), await library.member(here)
    input = {
        "libraryId": here,
        "regionId": region,
        "givenName": "Milo",
        "address": "1 High St",
        "birthDate": "2020-01-01",
    }
    id = await library.guest.do("cardApply", "reference", input=input)
    assert (await clerk.attempt("formSubmissionApprove", id=id)).error_codes == ["GUARDIAN_REQUIRED"]
    await clerk.do("formSubmissionApprove", id=id, input={"guardianIds": [parent.person], "cardNumber": "007"})
    assert await parent.get("{ viewer { wards { memberships { cardNumber } } } }") == [["007"]]


async def test_a_member_applies_for_a_card_at_a_second_library(library):
    here, there, region = (
        await library.branch(),
        await library.branch("There"),
        await library.admin.create("region", name="Town"),
    )
    member, clerk = await library.member(here), await library.staff(there, "MEMBERS")
    input = {
        "libraryId": there,
        "regionId": region,
        "givenName": "Jo",
        "address": "1 High St",
        "personId": member.person,
    }
    assert (await library.guest.attempt("cardApply", input=input)).error_codes == ["NOT_FOUND"]
    await clerk.do("formSubmissionApprove", id=await member.do("cardApply", "reference", input=input))
    cards = "memberships { library { name } }"
    assert [await client.node(member.person, "Person", cards) for client in (member, clerk)] == [
        ["Central", "There"],
        ["There"],
    ]
