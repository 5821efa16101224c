"""Score grouping against the work ids that OCLC gave 5,738 HathiTrust volumes (Post45 Data Collective), and compare it
with a plain key on the editions of two authors.

Usage: python benchmarks/grouping.py DATA_FOLDER
"""

import argparse
import csv
import gzip
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations
from pathlib import Path

from pymarc import Field, Indicators, Record, Subfield

from stackroom.formats.articles import filing_title
from stackroom.formats.marc.added_works import surname
from stackroom.formats.marc.mapping import describe
from stackroom.formats.reading import read_file
from stackroom.formats.records import Description, Entry, WorkDescription
from stackroom.formats.text import fold
from stackroom.models.catalogue.kinds import RelationKind
from stackroom.services.grouping.claims import Claim, Placement
from stackroom.services.grouping.clusters import grouped
from stackroom.services.grouping.keys import blocking_keys
from stackroom.services.grouping.links import GroupedRecord, inferred_links, is_supported
from stackroom.services.grouping.placement import place
from stackroom.services.grouping.sources import with_sources
from stackroom.services.importing.reading.keys import claims_of

Row = dict[str, str]
Pairs = set[tuple[int, int]]


def record_of(row: Row) -> Record:
    """The table flattens fields 100 and 245; their punctuation shows where the subfields began."""
    name, dates = re.split(r"(?=\b\d{4}\b)|$", row["author"], maxsplit=1)
    title, _, responsibility = (row["title"] or "[Untitled]").partition(" / ")
    proper, _, rest = title.partition(" : ")
    record = Record(leader="00000nam a2200000 a 4500")
    record.fields.append(Field("008", data=f"000000s{row['year']:4.4}".ljust(40)))
    fields = {
        "100": {"a": name, "d": dates},
        "245": {"a": f"{proper} :" if rest else proper, "b": rest, "c": responsibility},
    }
    for tag, values in fields.items():
        subfields = [Subfield(code, value.strip()) for code, value in values.items() if value.strip()]
        record.fields.append(Field(tag, Indicators("1", "0"), subfields))
    return record


def connected_sets(claims: Sequence[Claim]) -> Iterator[list[int]]:
    """The positions of the claims that keys connect, as the importer would load them."""
    keys = [blocking_keys(claim) for claim in claims]
    holders = defaultdict(list)
    for index, held in enumerate(keys):
        for key in held:
            holders[key].append(index)
    seen = set()
    for start in range(len(claims)):
        members, waiting = [], [start]
        while waiting:
            if (index := waiting.pop()) not in seen:
                seen.add(index)
                members.append(index)
                waiting += [other for key in keys[index] for other in holders.pop(key, ())]
        if members:
            yield members


def group(descriptions: Sequence[Description]) -> list[GroupedRecord[Hashable]]:
    """Place the records' claims in works, as the importer does."""
    claimed = [(number, claim) for number, it in enumerate(descriptions) for claim in claims_of(it)]
    claims = [claim for _, claim in claimed]
    placed: dict[int, Placement] = {}
    for members in connected_sets(claims):
        for index, (work, original) in zip(members, place([claims[index] for index in members]), strict=True):
            placed[index] = Placement((members[0], work), None if original is None else (members[0], original))
    works = {placement.original for placement in placed.values()}
    for work, members in grouped(placed, lambda index: placed[index].work).items():
        if is_supported(claimed[index] for index in members):
            works.add(work)
    records = []
    for number, own in grouped(range(len(claims)), lambda index: claimed[index][0]).items():
        found = [placed[index].work if placed[index].work in works else None for index in own]
        records.append(
            GroupedRecord(descriptions[number], found, placed[own[0]].original, blocking_keys(claims[own[0]]))
        )
    return records


def family_of(record: GroupedRecord[Hashable]) -> Hashable:
    """Return what a work shares with its translations."""
    return record.works[0] if record.original is None else record.original


def linked_pairs(records: Sequence[GroupedRecord[Hashable]]) -> Pairs:
    """Return the pairs of records that are in one family of translations, in linked ones, or have one source."""
    families = {record.works[0]: family_of(record) for record in records}
    targets = defaultdict(set)
    for work, related, _ in inferred_links(records):
        targets[families.get(work, work)].add(families.get(related, related))
    for record in records:
        stated = zip(record.description.related, record.works[1 + len(record.description.contained) :], strict=False)
        targets[family_of(record)] |= {
            families.get(work, work) for it, work in stated if it.kind is not RelationKind.ABOUT
        }
    around = defaultdict(list)
    for number, record in enumerate(records):
        for family in {family_of(record), *targets[family_of(record)]}:
            around[family].append(number)
    return {pair for numbers in around.values() for pair in combinations(numbers, 2)}


def plain_key(row: Row) -> Hashable:
    name = row["author"]
    family = fold(name.partition(",")[0]) if "," in name else fold(name).rpartition(" ")[2]
    return family, filing_title(re.split("[:;/]", row["title"])[0], "eng")


def marc_key(work: WorkDescription, number: int) -> Hashable:
    """Return the main entry's surname with the uniform or proper title. A record with no main entry stays alone."""
    return (surname(work), filing_title(work.uniform_title or work.title)) if surname(work) else number


def pairs(labels: Sequence[Hashable]) -> Pairs:
    groups = grouped(range(len(labels)), labels.__getitem__)
    return {pair for numbers in groups.values() for pair in combinations(numbers, 2)}


def score(found: Pairs, expected: Pairs) -> str:
    precision, recall = len(found & expected) / len(found), len(found & expected) / len(expected)
    return f"precision {precision:.3f}  recall {recall:.3f}  F1 {2 * precision * recall / (precision + recall):.3f}"


def compare_with_oclc(data: Path) -> None:
    with gzip.open(data / "works/oclc-work-ids.tsv.gz", "rt", encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    expected = pairs([row["work"] for row in rows])
    records = group([with_sources(describe(record_of(row))) for row in rows])
    print(f"{len(rows):,} volumes, {len(expected):,} pairs that share a work")
    print("surname and title ", score(pairs([plain_key(row) for row in rows]), expected))
    print("Stackroom         ", score(pairs([record.works[0] for record in records]), expected))
    print("counting links    ", score(linked_pairs(records), expected))


def compare_with_plain_key(folder: Path, *, lists_missed: bool) -> None:
    """These records have no labels, so the plain key stands in for them."""
    entries = (it for path in sorted(folder.iterdir()) for it in read_file(path) if isinstance(it, Entry))
    descriptions = [with_sources(entry.description) for entry in entries]
    expected = pairs([marc_key(it.work, number) for number, it in enumerate(descriptions)])
    records = group(descriptions)
    linked = linked_pairs(records)
    print(f"\n{folder.name}: {len(records):,} records, {len(expected):,} pairs that the plain key joins")
    print("with translations ", score(pairs([family_of(record) for record in records]), expected))
    print("counting links    ", score(linked, expected))
    missed = Counter(tuple(sorted(_shown(descriptions[number].work) for number in pair)) for pair in expected - linked)
    for (one, other), count in missed.most_common() if lists_missed else ():
        print(f"{count:6}  {one}  |  {other}")


def _shown(work: WorkDescription) -> str:
    return f"{surname(work)}: [{work.uniform_title or ''}] {work.title[:50]} ({work.content})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds works/ and marc/")
    parser.add_argument("--missed", action="store_true", help="list what the plain key joins and nothing links")
    arguments = parser.parse_args()
    compare_with_oclc(arguments.data)
    for name in ("editions-mann", "editions-austen"):
        compare_with_plain_key(arguments.data / "marc" / name, lists_missed=arguments.missed)


if __name__ == "__main__":
    main()
