"""Adding and correcting the copies that records list. An import never removes one."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from sqlalchemy import select

from ....formats.records import Copy
from ....models.core.change_log import Operation
from ....models.core.keys import among
from ....models.tables import Item, Library
from ...catalogue.entity_lookup import EntityLookup
from ...storage import ChangeSet, ConnectionOrSession, Values, insert_rows, new_ids, update_rows
from .matching import Arrival, Version

_COLUMNS = ("instance_id", "library_id", "kind", "barcode", "call_number", "copy_number", "location_note", "url")


def note_libraries(lookup: EntityLookup, versions: Sequence[Version]) -> None:
    """Ask the lookup for the copies' libraries. A missing library is made only for a newly listed copy."""
    for version in versions:
        old = version.old.copies if version.old else ()
        for copy in (*old, *(copy for _, copies in version.copies for copy in copies)):
            if copy.library:
                lookup.add((Library, copy.library), create=copy not in old)


class Copies:
    """Writes the copies that one batch's records list."""

    def __init__(self, lookup: EntityLookup, warn: Callable[[Arrival, str], None]) -> None:
        self.lookup, self.warn = lookup, warn
        self.by_barcode: dict[str, Values] = {}
        self.unmarked: defaultdict[int, list[Values]] = defaultdict(list)
        """Each instance's copies that have no barcode."""
        self.added: list[Values] = []
        self.corrected: dict[int, Values] = {}

    async def write(self, connection: ConnectionOrSession, changes: ChangeSet, versions: Sequence[Version]) -> None:
        versions = [version for version in versions if any(copies for _, copies in version.copies)]
        if not versions:
            return
        barcodes = {copy.barcode for it in versions for _, copies in it.copies for copy in copies if copy.barcode}
        query = select(Item.id, *(Item.__table__.c[name] for name in _COLUMNS)).order_by(Item.id)
        concerned = among(Item.barcode, barcodes) | among(Item.instance_id, [it.instance_id for it in versions])
        for stored in (await connection.execute(query.where(concerned))).mappings():
            self._remember(dict(stored))
        for version in versions:
            old = version.old.copies if version.old else ()
            for arrival, copies in version.copies:
                self._compare(version.instance_id, arrival, Counter(old), Counter(copies))
                old = copies
        for row, id in zip(self.added, await new_ids(connection, Item, len(self.added)), strict=True):
            row["id"] = id
        await insert_rows(connection, Item, self.added)
        await update_rows(connection, Item, [*self.corrected.values()])
        changes.note(Item, [row["id"] for row in self.added], Operation.CREATE)
        changes.note(Item, self.corrected)

    def _remember(self, row: Values) -> None:
        if row["barcode"]:
            self.by_barcode[row["barcode"]] = row
        else:
            self.unmarked[row["instance_id"]].append(row)

    def _row(self, instance_id: int, copy: Copy) -> Values:
        library_id = self.lookup.ids.get((Library, copy.library))
        values = (copy.kind, copy.barcode, copy.call_number, copy.copy_number, copy.location, copy.url)
        return dict(zip(_COLUMNS, (instance_id, library_id, *values), strict=True))

    def _compare(self, instance_id: int, arrival: Arrival, old: Counter[Copy], new: Counter[Copy]) -> None:
        """Add or correct the copies that a record lists and that its last version did not."""
        gone = [self._row(instance_id, copy) for copy in (old - new).elements()]
        spare = [*self.unmarked[instance_id]]
        for copy in (old & new).elements():
            _take(spare, self._row(instance_id, copy))
        for copy in (new - old).elements():
            row = self._row(instance_id, copy)
            holder = self.by_barcode.get(row["barcode"])
            if holder and holder["instance_id"] == instance_id:
                if was := next((was for was in gone if was["barcode"] == row["barcode"]), None):
                    self._correct(holder, was, row)
                continue
            if holder:
                # Within one library this is one volume with several titles bound in it.
                is_same_copy = holder["library_id"] == row["library_id"]
                outcome = "no second copy was made" if is_same_copy else "this copy was added without one"
                self.warn(arrival, f"another record's copy has the barcode {row['barcode']}, so {outcome}")
                if is_same_copy:
                    continue
                row["barcode"] = None
            if not row["barcode"] and _take(spare, row):
                continue
            for was in gone:
                if not was["barcode"] and was["library_id"] == row["library_id"] and (stored := _take(spare, was)):
                    self._correct(stored, was, row)
                    if stored["barcode"]:
                        self._remember(stored)
                    break
            else:
                self.added.append(row)
                self._remember(row)

    def _correct(self, stored: Values, was: Values, now: Values) -> None:
        """Change a copy's values to the new ones, but only where they are still what the record said before."""
        stored.update({name: now[name] for name in _COLUMNS if stored[name] == was[name]})
        if "id" in stored:
            self.corrected[stored["id"]] = stored


def _take(rows: list[Values], wanted: Values) -> Values | None:
    """Remove and return the first row that has the wanted values."""
    for index, row in enumerate(rows):
        if all(row[name] == wanted[name] for name in _COLUMNS):
            return rows.pop(index)
    return None
