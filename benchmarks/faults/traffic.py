"""What the desks, the members and a cataloguer do. Each step goes to either server."""

import asyncio
import random
from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import count

from ..speed.generator import marc_records
from .client import Client, Refused, Unanswered

_DAYS = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")
_IMPORTED_AT_ONCE = 40
_DESKS = 8


class Traffic:
    def __init__(self, clients: list[Client], seed: int) -> None:
        self.clients, self.chance, self.numbers = clients, random.Random(seed), count(1)
        self.cards, self.rooms, self.contested = list[str](), list[str](), list[tuple[str, str]]()
        self.is_over = asyncio.Event()

    @property
    def client(self) -> Client:
        return self.chance.choice([it for it in self.clients if it.server.address] or self.clients)

    async def open_library(self) -> None:
        hours = [{"weekday": day, "opens": "08:00", "closes": "20:00"} for day in _DAYS]
        self.library = await self.client.create(
            "library", name="Central", code="L1", timeZone="UTC", currency="EUR", openingHours=hours
        )
        self.floor = await self.client.create("floor", libraryId=self.library, name="Ground")
        await self._member()
        # They get no mail, since a notice that is out of date before it is sent is rightly dropped.
        self.regulars = [await self._member(has_email=False) for _ in range(4)]
        self.contested = [await self._copy() for _ in range(3)]
        for work, _ in self.contested[:2]:
            self.contested.append(await self._copy(work))

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            for story in (self._hold, self._book) * 2 + (self._scan,) * _DESKS + (self._search,):
                group.create_task(self._repeat(story, 0.1))
            group.create_task(self._repeat(self._import, 4))

    async def _repeat(self, story: Callable[[], Awaitable[None]], pause: float) -> None:
        while not self.is_over.is_set():
            with suppress(Unanswered, Refused):
                await story()
            with suppress(TimeoutError):
                await asyncio.wait_for(self.is_over.wait(), pause)

    async def _member(self, *, has_email: bool = True) -> str:
        card = f"card{next(self.numbers)}"
        person = await self.client.create(
            "person", f"given_name = '{card}'", givenName=card, email=f"{card}@example.org" if has_email else None
        )
        await self.client.create(
            "membership", f"card_number = '{card}'", personId=person, libraryId=self.library, cardNumber=card
        )
        if has_email:
            self.cards.append(card)
        return card

    async def _copy(self, work: str = "") -> tuple[str, str]:
        """A work, by default a new one, and the barcode of its new copy, which is also its title."""
        name = f"copy{next(self.numbers)}"
        work = work or await self.client.create("work", f"title = '{name}'", title=name)
        instance = await self.client.create("instance", f"title = '{name}'", title=name, workId=work)
        await self.client.create(
            "item", f"barcode = '{name}'", instanceId=instance, libraryId=self.library, barcode=name
        )
        return work, name

    async def _lend(self, barcode: str, card: str) -> None:
        of_copy = f"item_id = (SELECT id FROM item WHERE barcode = '{barcode}')"
        await self.client.write("itemCheckOut", "loan", of_copy, barcode=barcode, cardNumber=card)

    async def _take_back(self, barcode: str) -> None:
        await self.client.write("itemCheckIn", "loan", "outcome = 'returned'", barcode=barcode, libraryId=self.library)

    async def _hold(self) -> None:
        """A copy comes back for someone who waits, which sends a notice."""
        borrower, waiter, (work, barcode) = await self._member(), await self._member(), await self._copy()
        await self._lend(barcode, borrower)
        await self.client.write("holdPlace", "hold", "status IN ('waiting', 'ready')", cardNumber=waiter, workId=work)
        await self._take_back(barcode)
        # Sent until it is answered, as a till would.
        while not self.is_over.is_set():
            with suppress(Unanswered):
                fee = {"cardNumber": borrower, "amount": "0.50", "idempotencyKey": barcode, "note": barcode}
                await self.client.write("feeCharge", "ledgerEntry", "amount = 0.50", **fee)
                return
            await asyncio.sleep(0.1)

    async def _scan(self) -> None:
        """Several desks handle the same few copies, members and hold queues."""
        (work, barcode), card = self.chance.choice(self.contested), self.chance.choice(self.regulars)
        draw = self.chance.random()
        if draw < 0.2:
            await self.client.write("holdPlace", "hold", "true", cardNumber=card, workId=work)
        else:
            await (self._lend(barcode, card) if draw < 0.6 else self._take_back(barcode))

    async def _book(self) -> None:
        """Members compete for the newest room."""
        if not self.rooms or self.chance.random() < 0.05:
            name = f"room{next(self.numbers)}"
            self.rooms.append(await self.client.create("room", floorId=self.floor, name=name, isReservable=True))
        morning = datetime.now(UTC).replace(hour=9, minute=0, second=0, microsecond=0)
        start = morning + timedelta(days=self.chance.randint(2, 4), minutes=30 * self.chance.randrange(16))
        span = {"startsAt": start.isoformat(), "endsAt": (start + timedelta(hours=1)).isoformat()}
        stands = f"starts_at = '{start}' AND status = 'confirmed'"
        card = self.chance.choice(self.cards)
        await self.client.create("booking", stands, resourceId=self.rooms[-1], cardNumber=card, **span)

    async def _search(self) -> None:
        await self.client.ask("{ search { totalCount nodes { title } } }")

    async def _import(self) -> None:
        source = f"file{next(self.numbers)}x"
        content = b"".join(marc_records(_IMPORTED_AT_ONCE, source))
        upload = await self.client.post("/uploads?purpose=import&name=records.mrc", content=content)
        loaded = f"status = 'done' AND (SELECT count(*) FROM item WHERE barcode ^@ '{source}') = {_IMPORTED_AT_ONCE}"
        await self.client.write("importJobStart", "importJob", loaded, uploadId=upload["id"])
