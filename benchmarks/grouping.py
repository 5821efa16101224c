"""Score grouping against the work ids that OCLC gave 5,738 HathiTrust volumes (Post45 Data Collective).

Usage: python benchmarks/grouping.py DATA_FOLDER
"""

import argparse
import csv
import gzip
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from pathlib import Path

from pymarc import Field, Indicators, Record, Subfield

from stackroom.formats.articles import filing_title
from stackroom.formats.marc.mapping import describe
from stackroom.formats.text import fold
from stackroom.services.grouping.claims import Claim
from stackroom.services.grouping.keys import blocking_keys
from stackroom.services.grouping.placement import place

Row = dict[str, str]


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


def works_of(claims: Sequence[Claim]) -> list[Hashable]:
    labels: list[Hashable] = [None] * len(claims)
    for members in connected_sets(claims):
        for index, placement in zip(members, place([claims[index] for index in members]), strict=True):
            labels[index] = members[0], placement.work
    return labels


def plain_key(row: Row) -> Hashable:
    name = row["author"]
    surname = fold(name.partition(",")[0]) if "," in name else fold(name).rpartition(" ")[2]
    return surname, filing_title(re.split("[:;/]", row["title"])[0], "eng")


def pairs(labels: Iterable[Hashable]) -> int:
    return sum(size * (size - 1) // 2 for size in Counter(labels).values())


def score(found: Sequence[Hashable], expected: Sequence[Hashable]) -> str:
    right = pairs(zip(found, expected, strict=True))
    precision, recall = right / pairs(found), right / pairs(expected)
    return f"precision {precision:.3f}  recall {recall:.3f}  F1 {2 * precision * recall / (precision + recall):.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds works/oclc-work-ids.tsv.gz")
    with gzip.open(parser.parse_args().data / "works/oclc-work-ids.tsv.gz", "rt", encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    expected = [row["work"] for row in rows]
    print(f"{len(rows):,} volumes, {pairs(expected):,} pairs that share a work")
    print("surname and title ", score([plain_key(row) for row in rows], expected))
    print("Stackroom         ", score(works_of([Claim(describe(record_of(row)).work) for row in rows]), expected))


if __name__ == "__main__":
    main()
