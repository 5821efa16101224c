"""Plain creates, updates and deletes, from one table. support/rows.py explains "@region" and holds the samples."""

from typing import NamedTuple

import pytest
from graphql import get_named_type

from stackroom.resolvers.api import build_schema
from support.rows import SAMPLES, Rows

MUTATIONS = build_schema()._schema.mutation_type.fields


class Shown(NamedTuple):
    """A value that is not read back under the name that it was sent with, or not in the same form."""

    sent: object
    selection: str
    expected: object = ...


def listed(sent, field, selection="id"):
    """A list that is read back as a connection."""
    return Shown(sent, f"{field} {{ nodes {{ {selection} }} }}")


ISBN, ISSN = "9780141439587", "0317-8471"
PHONES = ["+442079460000"]
LEGAL_IDENTIFIERS = Shown([{"kind": "INN", "value": "7707083893"}], "legalIdentifiers { kind value }")
NAMES = {"givenName": "Ivan", "familyName": "Petrov", "patronymic": "Ilyich"}
# Each holds every field of the update's input. None is for a field that cannot be set beside the others.
UPDATES = {
    "accessMode": {
        "name": "Overnight",
        "kind": "SHORT_LOAN",
        "days": None,
        "hours": 12,
        "online": "LENT",
        "readers": 3,
    },
    "acquisition": {
        "typeId": "@acquisitionType",
        "vendorId": "@vendor",
        "fundId": "@fund",
        "price": "14.75",
        "currency": "EUR",
        "commitmentNumber": "C-1",
        "processNumber": "P-1",
    },
    "acquisitionType": {"name": "Bequest"},
    "agent": NAMES
    | {
        "name": "Petrov, Ivan Ilyich",
        "kind": "PERSON",
        "variantNames": ["Petroff, I."],
        "dates": "1900-1980",
        "birthYear": 1900,
        "deathYear": 1980,
        "gender": "male",
        "description": "A poet.",
        "identifiers": ["http://viaf.org/viaf/102333412"],
        "countryId": "@region",
        "organisationId": None,
    },
    "bookingRule": {
        "leastNoticeMinutes": 30,
        "mostNoticeDays": 20,
        "shortestMinutes": 15,
        "longestMinutes": 120,
        "bufferMinutes": 5,
        "quota": 3,
        "capacity": 4,
        "longestSeries": 6,
        "protectedHours": 12,
        "noShowMinutes": 10,
        "needsApproval": True,
    },
    "budget": {"amount": "750.75"},
    "candidate": NAMES
    | {
        "positionId": "@position 2",
        "departmentId": "@personnel 2",
        "email": "ivan@example.org",
        "phones": PHONES,
        "notes": "Free from May.",
    },
    "closure": {"startsOn": "2027-12-24", "endsOn": "2027-12-26", "isYearly": True, "reason": "Holidays"},
    "collection": {"title": "Modern classics", "creator": "Ann Roe", "isbn": ISBN, "issn": ISSN},
    "contract": {"number": "K-7", "signedOn": "2027-02-01", "endsOn": "2028-02-01", "notes": "Free delivery."},
    "delivery": {"number": "D-7", "deliveredOn": "2027-02-01", "notes": "One box."},
    "department": {"name": "Cataloguing", "category": "CATALOGUING"},
    "editionCategory": {"name": "Fragile", "accessModeId": "@accessMode 2"},
    "employment": {"isLibrarian": False, "startsAt": "2027-01-04T09:00:00+00:00"},
    "equipment": {
        "name": "Laser",
        "kind": "PRINTER",
        "otherKind": None,
        "modelName": "L-100",
        "serialNumber": "123",
        "supplier": "Harbour Office",
        "roomId": "@room",
        "isInService": False,
        "isReservable": False,
        "operatingSystem": None,
        "printerType": "LASER",
        "isColour": True,
        "pricePerPage": "0.15",
    },
    "event": {
        "name": "Great Fire",
        "type": "Disaster",
        "date": "1666",
        "synonyms": ["Fire of London"],
        "notes": "Four days.",
        "regionId": "@region",
    },
    "eventSeries": {"name": "Lectures"},
    "floor": {"name": "Attic", "level": 3},
    "form": {
        "name": "Room survey",
        "description": "Two minutes.",
        "isRetired": True,
        "fields": Shown(
            [{"key": "day", "label": "Day", "type": "CHOICE", "isRequired": True, "choices": ["Mon", "Tue"]}],
            "fields { key label type isRequired choices }",
        ),
    },
    "format": {"name": "Codex", "description": "Bound leaves.", "languages": Shown(["lat"], "languages { code }")},
    "fund": {"name": "Maps"},
    "highlight": {
        "type": Shown("Prize winner", "type { name }"),
        "libraryId": "@library",
        "startsOn": "2027-03-01",
        "endsOn": "2027-04-01",
        "note": "By the door.",
    },
    "hold": {"pickupLibraryId": "@library 2", "neededUntil": "2027-06-01"},
    "identityDocument": {
        "series": "AB",
        "number": "654321",
        "issuedOn": "2021-02-03",
        "registeredAddress": "1 Mill Lane",
        "isValid": False,
    },
    "instance": {
        "title": "Persuasion",
        "workId": "@work 2",
        "subtitle": "a novel",
        "variantTitles": ["Anne Elliot"],
        "responsibility": "by Jane Austen",
        "edition": "2nd ed.",
        "date": "1998",
        "year": 1998,
        "pages": 250,
        "extent": "250 p.",
        "place": "London",
        "regionId": "@region",
        "series": ["Classics"],
        "urls": ["https://example.org/persuasion"],
        "categoryId": "@editionCategory",
        "stockNumber": "N-1",
        "isSuppressed": True,
        "notes": Shown([{"kind": "GENERAL", "text": "Signed."}], "notes { kind text }"),
        "classMarks": Shown([{"scheme": "DDC", "mark": "823.7"}], "classMarks { scheme mark }"),
        "credits": Shown([{"agentId": "@agent", "role": "ill"}], "credits { agent { id } }", ["@agent"]),
        "otherSeries": Shown([{"collectionId": "@collection 2", "volume": "9"}], "otherSeries { volume }", ["9"]),
        "textbook": Shown({"discipline": "English", "schoolGrade": 9}, "textbook { discipline { name } schoolGrade }"),
        "thesis": Shown({"degree": "PhD", "defenceYear": 1997}, "thesis { degree { name } defenceYear }"),
        "multimedia": Shown({"mediaType": "Disc", "itemCode": "M-1"}, "multimedia { mediaType { name } itemCode }"),
        "collectionId": "@collection",
        "volume": "4",
        "translatedFromId": "@instance 2",
        "identifiers": Shown([{"kind": "ISBN", "value": ISBN}], "identifiers { kind value }"),
        "imprints": Shown([{"publisherId": "@publisher"}], "imprints { publisher { id } }", ["@publisher"]),
        "formats": Shown(["Book"], "formats { name }"),
        "containedWorkIds": listed(["@work 3"], "containedWorks"),
    },
    "issue": {"number": 2, "lastNumber": 3, "label": "Spring", "publishedOn": "2027-02-01", "volumeId": "@volume"},
    "item": {
        "instanceId": "@instance 2",
        "libraryId": "@library",
        "kind": "DVD",
        "barcode": "disc-1",
        "accessionNumber": "A-77",
        "accessionedOn": "2027-02-02",
        "acquiredOn": "2027-02-01",
        "mayLeaveBuilding": True,
        "copyNumber": "7",
        "callNumber": "823.7",
        "locationNote": "Ask at the desk.",
        "accessModeId": "@accessMode",
        "shelfId": "@shelf",
        "url": None,
        "uploadId": Shown(None, "downloadPath"),
    },
    "journal": {
        "title": "Currents",
        "issn": ISSN,
        "genre": Shown("Science", "genre { label }"),
        "editors": Shown(["Roe, Ann"], "editors { name }"),
        "shelfId": "@shelf",
        "earlierTitleIds": Shown(["@journal 2"], "earlierTitles { id }"),
    },
    "journalSubscription": {
        "vendorId": "@vendor",
        "fundId": "@fund",
        "shelfId": "@shelf",
        "frequency": "WEEKLY",
        "startsOn": "2027-04-01",
        "firstVolume": 3,
        "firstNumber": 5,
        "issuesPerVolume": 52,
        "isNumberedThrough": True,
        "endsOn": "2027-06-01",
        "copies": 2,
        "graceDays": 4,
    },
    "language": {"code": "qab", "name": "Island speech", "script": "Latn"},
    "librarian": {"name": "Local history", "description": "Maps and deeds.", "isReservable": False},
    "library": {
        "name": "Harbour",
        "timeZone": "Europe/London",
        "code": "HBR",
        "isBranch": False,
        "regionId": "@region",
        "currency": "GBP",
        "address": "1 Quay Street",
        "phones": PHONES,
        "membershipMonths": 6,
        "holdShelfDays": 4,
        "debtLimit": "7.25",
        "printCredit": "1.25",
        "servedRegionIds": Shown(["@region 2"], "servedRegions { id }"),
        "openingHours": Shown(
            [{"weekday": "MONDAY", "opens": "09:00:00", "closes": "17:00:00"}], "openingHours { weekday opens closes }"
        ),
        "legalIdentifiers": LEGAL_IDENTIFIERS,
    },
    "libraryEvent": {
        "title": "Poetry night",
        "description": "Bring a poem.",
        "startsAt": "2027-03-06T14:00:00+00:00",
        "endsAt": "2027-03-06T15:00:00+00:00",
        "hostLibraryIds": Shown(["@library 2"], "otherHosts { id }"),
        "isSystemWide": False,
        "organiser": "The Friends",
        "roomId": "@room",
        "equipmentIds": Shown(["@equipment"], "equipment { id }"),
        "capacity": 20,
        "leastAge": 12,
        "mostAge": 18,
        "seriesId": "@eventSeries",
    },
    "loanPolicy": {
        "loanDays": 21,
        "renewals": 1,
        "loanLimit": 5,
        "finePerDay": "0.25",
        "graceDays": 2,
        "fineCap": "5.75",
        "replacementCharge": "20.25",
    },
    "membership": {
        "cardNumber": "new-card",
        "categoryId": "@readerCategory",
        "registeredOn": "2027-01-01",
        "expiresOn": "2029-01-01",
        "cardDelivery": "COLLECT",
        "organisation": "Harbour Institute",
        "researchTopic": "Tides",
    },
    "noticeTemplate": {"subject": "Overdue", "body": "It is late."},
    "order": {
        "number": "O-7",
        "fundId": "@fund",
        "budgetYear": 2028,
        "orderedOn": "2027-02-01",
        "expectedOn": "2027-04-01",
        "notes": "Urgent.",
    },
    "payment": {
        "amount": "6.75",
        "invoiceNumber": "I-7",
        "paidOn": "2027-02-01",
        "vendorId": "@vendor",
        "fundId": "@fund 2",
        "budgetYear": 2028,
        "subscriptionYear": None,
        "isFinal": False,
        "agent": "Ann Roe",
        "notes": "By transfer.",
    },
    "person": NAMES
    | {
        "gender": "male",
        "birthDate": "2015-01-01",
        "email": "ivan@example.org",
        "phones": PHONES,
        "address": "1 Mill Lane",
        "regionId": "@region",
        "language": Shown("rus", "preferredLanguage { code }"),
        "keepsHistory": True,
        "guardianIds": Shown(["@person 2"], "guardians { id }"),
    },
    "position": {"title": "Archivist"},
    "publisher": {"name": "Quay Press", "regionId": "@region"},
    "purchaseRequest": {"title": "Emma", "author": "Austen", "isbn": ISBN, "workId": "@work", "purpose": "A course."},
    "readerCategory": {"name": "Fellow", "description": "Of the college.", "hasBookingPriority": True},
    "region": {
        "name": "Gwynedd",
        "isoCode": "GB-GWN",
        "parentId": "@region 2",
        "language": Shown("wel", "primaryLanguage { code }"),
    },
    "role": {"name": "Desk", "permissions": ["CIRCULATE"]},
    "room": {
        "floorId": "@floor 2",
        "name": "Reading room",
        "isBookstack": True,
        "isReservable": False,
        "readingRoomNumber": 2,
        "departmentId": "@department",
        "headId": "@employment",
        "librarianIds": Shown(["@employment"], "librarians { id }"),
    },
    "school": {
        "name": "Harbour University",
        "type": "university",
        "regionId": "@region",
        "schoolLibraryId": Shown("@library", "library { id }"),
    },
    "shelf": {
        "roomId": "@room 2",
        "code": "T1",
        "name": "New books",
        "kind": "TABLE",
        "subjectId": Shown("@subject", "subjectArea { id }"),
    },
    "subject": {
        "label": "Sea stories",
        "identifiers": ["http://id.loc.gov/authorities/subjects/sh85119280"],
        "kind": "GENRE",
        "scheme": "local",
        "synonyms": ["Nautical fiction"],
        "broaderIds": Shown(["@subject 2"], "broader { id }"),
    },
    "vendor": {
        "name": "Quay Books",
        "legalName": "Quay Books Ltd",
        "enterpriseType": "Company",
        "supplies": ["EQUIPMENT"],
        "regionId": "@region",
        "address": "1 Quay Street",
        "phones": PHONES,
        "fax": "+442079460001",
        "email": "sales@example.org",
        "contactPerson": "Ann Roe",
        "legalIdentifiers": LEGAL_IDENTIFIERS,
        "isRetired": True,
    },
    "volume": {"number": 2, "year": 2026},
    "work": {
        "title": "Persuasion",
        "variantTitles": ["Anne Elliot"],
        "contentType": "MOVING_IMAGE",
        "date": "1995",
        "year": 1995,
        "summary": "A second chance.",
        "originId": "@region",
        "translationOfId": "@work 2",
        "languages": Shown(["fre"], "languages { code }"),
        "contributions": Shown([{"agentId": "@agent", "role": "aut"}], "contributions { agent { id } }", ["@agent"]),
        "subjects": Shown([{"subjectId": "@subject"}], "subjects { id }", ["@subject"]),
        "regionIds": Shown(["@region 2"], "regions { id }"),
        "eventIds": Shown(["@event"], "events { id }"),
    },
    "writeOff": {"reason": "Wet", "writtenOffOn": "2027-02-02", "number": "W-7"},
}
# How to read back the fields of the samples that do not come back as they were sent.
SAMPLES_SHOWN = {
    ("highlight", "type"): ("type { name }",),
    ("noticeTemplate", "language"): ("language { code }",),
    ("order", "lines"): ("lines { nodes { title quantity unitPrice } }",),
    ("payment", "idempotencyKey"): None,
    ("purchaseRequest", "cardNumber"): ("membership { cardNumber }",),
    ("writeOff", "itemIds"): ("quantity", 1),
}
DELETED = [noun for noun in (*UPDATES, "formSubmission", "visit") if f"{noun}Delete" in MUTATIONS]


def shown(name, value):
    if isinstance(value, Shown):
        return value
    return Shown(value, f"{name.removesuffix('Id')} {{ id }}" if name.endswith("Id") else name)


async def assert_holds(rows, noun, fields):
    selection = " ".join(f"{name}: {field.selection}" for name, field in fields.items())
    expected = {name: field.sent if field.expected is ... else field.expected for name, field in fields.items()}
    assert await rows.read(noun, f"id {selection}") == await rows.filled({"id": f"@{noun}", **expected})


@pytest.mark.parametrize("noun", SAMPLES)
async def test_a_create_stores_what_it_is_given(library, noun):
    rows = Rows(library)
    input = await rows.filled(SAMPLES[noun])

    rows.ids[noun] = await library.admin.create(noun, **input)

    fields = {name: shown(name, value) for name, value in input.items() if (noun, name) not in SAMPLES_SHOWN}
    fields |= {name: Shown(input[name], *how) for (of, name), how in SAMPLES_SHOWN.items() if of == noun and how}
    await assert_holds(rows, noun, fields)


@pytest.mark.parametrize("noun", UPDATES)
async def test_an_update_stores_every_field_of_its_input(library, noun):
    rows, fields = Rows(library), {name: shown(name, value) for name, value in UPDATES[noun].items()}
    assert fields.keys() == get_named_type(MUTATIONS[f"{noun}Update"].args["input"].type).fields.keys()

    await rows.do(f"{noun}Update", id=f"@{noun}", input={name: field.sent for name, field in fields.items()})

    await assert_holds(rows, noun, fields)


@pytest.mark.parametrize("noun", DELETED)
async def test_a_delete_removes_the_row(library, noun):
    rows = Rows(library)
    id = await rows.read(noun, "id")

    assert await rows.do(f"{noun}Delete", "deletedId", id=id) == id

    assert await rows.read(noun, "id") is None
