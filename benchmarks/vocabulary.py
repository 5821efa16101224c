"""Import made-up vocabularies that are shaped like LCSH's N-Triples, and show how time and memory grow with size.

Usage: python -m benchmarks.vocabulary [CONCEPTS ...]    The sizes are 20000 and 60000 by default. LCSH has 500000.

Memory is the sum of the peaks of the command and its reading process, without PostgreSQL. It needs Linux's /proc.
"""

import gzip
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from random import Random

MOST_MEGABYTES = 1_000
_SKOS, _XL = "http://www.w3.org/2004/02/skos/core#", "http://www.w3.org/2008/05/skos-xl#"
_CHANGES, _TYPE = "http://purl.org/vocab/changeset/schema#", "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
_SCHEME = "http://id.loc.gov/authorities/subjects"
_SYLLABLES = [consonant + vowel for consonant in "bcdfghklmnprstvz" for vowel in "aeiou"]
_SUBDIVISIONS = ("History", "Law and legislation", "Qu\\u00E9bec (Province)", "Juvenile literature", "France")


def _word(number: int) -> str:
    """Return a word of four syllables that no other number has."""
    scattered = number * 7_654_321 % len(_SYLLABLES) ** 4
    return "".join(_SYLLABLES[scattered // len(_SYLLABLES) ** at % len(_SYLLABLES)] for at in range(4)).title()


def _uri(number: int) -> str:
    return f"<{_SCHEME}/sh{85_000_000 + number * 104_729 % 9_999_991}>"


def lines(concepts: int) -> Iterator[str]:
    """Yield a vocabulary. Two headings in five are subdivided, and the others have broader terms and variants."""
    random = Random(1)
    for number in range(concepts):
        uri, place = _uri(number), number % 5
        label = _word(number) if place < 3 else f"{_word(number - place)}--{_SUBDIVISIONS[(number // 5 + place) % 5]}"
        yield f"# BEGIN {uri[18:-1]}"
        yield f"{uri} {_TYPE} <{_SKOS}Concept> ."
        yield f'{uri} <{_SKOS}prefLabel> "{label}"@en .'
        yield f"{uri} <{_SKOS}inScheme> <{_SCHEME}> ."
        for at in range(random.randrange(4) if place < 3 else 0):
            variant, node = f'"{label}, {_SYLLABLES[at]} \\"{_word(number + at)}\\""@en', f"_:label{number}x{at}"
            yield f"{uri} <{_SKOS}altLabel> {variant} ."
            yield f"{uri} <{_XL}altLabel> {node} ."
            yield f"{node} {_TYPE} <{_XL}Label> ."
            yield f"{node} <{_XL}literalForm> {variant} ."
        for _ in range(random.choice((0, 1, 1, 2)) if place < 3 and number > 50 else 0):
            broader = _uri(random.randrange(number // 10) * 5)
            yield f"{uri} <{_SKOS}broader> {broader} ."
            yield f"{broader} <{_SKOS}narrower> {uri} ."
        for reason in ("new", "revised"):
            yield f"{uri} <{_SKOS}changeNote> _:{reason}{number} ."
            yield f"_:{reason}{number} {_TYPE} <{_CHANGES}ChangeSet> ."
            yield f"_:{reason}{number} <{_CHANGES}subjectOfChange> {uri} ."
            yield f'_:{reason}{number} <{_CHANGES}changeReason> "{reason}"^^<http://www.w3.org/2001/XMLSchema#string> .'


def _note_peaks(process: int, peaks: dict[int, int]) -> None:
    """Note the peak memory so far of a process and its Python children, in kilobytes."""
    with suppress(OSError):
        folder = Path(f"/proc/{process}")
        if b"python" in (folder / "cmdline").read_bytes().partition(b"\0")[0].rpartition(b"/")[2]:
            peaks.update((process, int(it)) for it in re.findall(r"VmHWM:\s*(\d+)", (folder / "status").read_text()))
            for child in (child for task in folder.glob("task/*/children") for child in task.read_text().split()):
                _note_peaks(int(child), peaks)


def measure(concepts: int) -> tuple[float, float]:
    """Import a gzipped vocabulary of this size into an empty library. Returns the seconds and the megabytes."""
    environment = {name: value for name, value in os.environ.items() if name != "STACKROOM_DATABASE_URL"}
    with tempfile.TemporaryDirectory() as scratch:
        path, peaks = Path(scratch, "subjects.nt.gz"), dict[int, int]()
        with gzip.open(path, "wt", compresslevel=1) as file:
            file.writelines(f"{line}\n" for line in lines(concepts))
        command = [str(Path(sys.executable).with_name("stackroom")), "import", "--data", f"{scratch}/data", str(path)]
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as importing:
            while importing.poll() is None:
                _note_peaks(importing.pid, peaks)
                time.sleep(0.1)
            summary = importing.communicate()[0]
        if importing.returncode or f"{concepts} created" not in summary.replace(",", "") or not peaks:
            sys.exit(f"The import of {concepts:,} concepts could not be measured: {summary}")
        return time.perf_counter() - start, sum(peaks.values()) / 1_000


def main(sizes: list[int]) -> bool:
    """Print the figures for each size, and return whether memory stayed within the limit."""
    results = []
    for concepts in sizes:
        results.append(measure(concepts))
        (seconds, megabytes), (first_seconds, first_megabytes) = results[-1], results[0]
        print(
            f"{concepts:,} concepts (x{concepts / sizes[0]:.1f}): {seconds:.0f} s (x{seconds / first_seconds:.1f}),",
            f"{megabytes:.0f} MB (x{megabytes / first_megabytes:.2f})",
            flush=True,
        )
    return all(megabytes < MOST_MEGABYTES for _, megabytes in results)


if __name__ == "__main__":
    sys.exit(not main([*map(int, sys.argv[1:])] or [20_000, 60_000]))
