"""A sample of each kind of row, made together with the rows that it refers to.

In an input, "@region" stands for the id of a sample region, which is made when it is first named. "@region 2" is
another one. "{n}" stands for a number that no other row has.
"""

from itertools import count

NOW = "2027-03-01T12:00:00+00:00"
SAMPLES = {
    "accessMode": {"name": "Week {n}", "kind": "TAKE_HOME", "days": 7},
    "acquisition": {"itemId": "@item", "price": "12.50", "currency": "EUR"},
    "acquisitionType": {"name": "Legal deposit {n}"},
    "agent": {"name": "Roe {n}, Ann"},
    "bookingRule": {"libraryId": "@library", "quota": 2},
    "budget": {"fundId": "@fund", "year": 2027, "amount": "500.25"},
    "candidate": {"positionId": "@position", "departmentId": "@personnel", "givenName": "Cora"},
    "closure": {"libraryId": "@library", "startsOn": "2027-05-01"},
    "collection": {"title": "Classics {n}"},
    "contract": {"libraryId": "@library", "vendorId": "@vendor", "signedOn": "2027-01-01"},
    "department": {"libraryId": "@library", "name": "Loans {n}", "category": "SERVICE"},
    "editionCategory": {"name": "Rare {n}", "accessModeId": "@accessMode"},
    "equipment": {"libraryId": "@library", "name": "Computer {n}", "kind": "COMPUTER", "isReservable": True},
    "event": {"name": "Flood {n}"},
    "eventSeries": {"libraryId": "@library", "name": "Talks {n}"},
    "floor": {"libraryId": "@library", "name": "Floor {n}"},
    "form": {"name": "Survey {n}"},
    "format": {"name": "Scroll {n}"},
    "fund": {"libraryId": "@library", "name": "Books {n}"},
    "highlight": {"instanceId": "@instance", "type": "Staff pick"},
    "identityDocument": {"personId": "@person", "number": "10{n}", "issuedOn": "2020-01-01"},
    "instance": {"workId": "@work", "title": "Emma {n}"},
    "issue": {"journalId": "@journal", "number": 1},
    "item": {"instanceId": "@instance", "libraryId": "@library", "barcode": "copy-{n}"},
    "journal": {"title": "Tides {n}"},
    "journalSubscription": {"journalId": "@journal", "libraryId": "@library", "frequency": "MONTHLY"},
    "language": {"code": "qaa", "name": "Local speech"},
    "librarian": {"employmentId": "@employment", "name": "Reference desk {n}"},
    "library": {"name": "Branch {n}", "timeZone": "UTC", "currency": "EUR"},
    "libraryEvent": {
        "libraryId": "@library",
        "title": "Book club",
        "startsAt": "2027-03-05T10:00:00+00:00",
        "endsAt": "2027-03-05T11:00:00+00:00",
    },
    "loanPolicy": {"libraryId": "@library", "loanDays": 10},
    "membership": {"personId": "@person", "libraryId": "@library", "cardNumber": "card"},
    "noticeTemplate": {"kind": "OVERDUE", "language": "wel", "subject": "Late", "body": "Please bring it back."},
    "order": {"contractId": "@contract", "lines": [{"title": "Kim", "quantity": 2, "unitPrice": "5.25"}]},
    "payment": {"fundId": "@fund", "amount": "5.25", "idempotencyKey": "key {n}"},
    "person": {"givenName": "Ada {n}", "birthDate": "1980-01-01"},
    "position": {"libraryId": "@library", "title": "Clerk {n}"},
    "publisher": {"name": "Harbour Press {n}"},
    "purchaseRequest": {"cardNumber": "@card", "title": "Kim"},
    "readerCategory": {"name": "Visitor {n}"},
    "region": {"name": "Shire {n}"},
    "role": {"name": "Role {n}", "permissions": ["CATALOGUE"]},
    "room": {"floorId": "@floor", "name": "Room {n}", "isReservable": True},
    "school": {"name": "College {n}"},
    "shelf": {"roomId": "@room", "code": "S{n}"},
    "subject": {"label": "Topic {n}"},
    "vendor": {"name": "Harbour Books {n}", "supplies": ["ITEMS"]},
    "volume": {"journalId": "@journal", "number": 1},
    "work": {"title": "Emma {n}"},
    "writeOff": {"itemIds": ["@item"], "reason": "Worn"},
}
# Samples that are made in another way: the mutation, the selection that gives the id, and the input.
MADE_OTHERWISE = {
    "card": ("membershipCreate", "membership { cardNumber }", SAMPLES["membership"] | {"personId": "@person holder"}),
    "delivery": (
        "deliverySignOff",
        "delivery { id }",
        {"contractId": "@contract", "lines": [{"instanceId": "@instance", "quantity": 1}]},
    ),
    "employment": (
        "staffHire",
        "employment { id }",
        {"personId": "@person staff", "departmentId": "@department", "positionId": "@position", "isLibrarian": True},
    ),
    "formSubmission": (
        "formSubmit",
        "formSubmission { id }",
        {"formId": "@form", "personId": "@person", "libraryId": "@library", "answers": []},
    ),
    "hold": ("holdPlace", "hold { id }", {"cardNumber": "@card", "itemId": "@item"}),
    "personnel": (
        "departmentCreate",
        "department { id }",
        {"libraryId": "@library", "name": "Personnel {n}", "category": "PERSONNEL"},
    ),
    "visit": ("visitRecord", "visit { id }", {"cardNumber": "@card"}),
}


class Rows:
    def __init__(self, library):
        library.set_time(NOW)
        self.admin, self.ids, self.numbers = library.admin, {}, count(1)

    async def id(self, name):
        if name not in self.ids:
            noun = name.split()[0]
            if noun in SAMPLES:
                self.ids[name] = await self.admin.create(noun, **await self.filled(SAMPLES[noun]))
            else:
                mutation, selection, input = MADE_OTHERWISE[noun]
                self.ids[name] = await self.admin.do(mutation, selection, input=await self.filled(input))
        return self.ids[name]

    async def filled(self, value):
        """Return the value with ids and numbers in place of what stands for them."""
        if isinstance(value, dict):
            return {name: await self.filled(entry) for name, entry in value.items()}
        if isinstance(value, list):
            return [await self.filled(entry) for entry in value]
        if not isinstance(value, str):
            return value
        return await self.id(value[1:]) if value.startswith("@") else value.replace("{n}", str(next(self.numbers)))

    async def do(self, mutation, selection="", /, **arguments):
        return await self.admin.do(mutation, selection, **await self.filled(arguments))

    async def read(self, name, selection):
        """Read a row afresh. The answer is None if there is no such row."""
        noun = name.split()[0]
        return await self.admin.node(await self.id(name), noun[0].upper() + noun[1:], selection)
