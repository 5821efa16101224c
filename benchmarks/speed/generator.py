"""A library of any size, the same for the same size, with the skew of a real one."""

import random
from collections.abc import Iterator
from typing import Any

import psycopg
import pymarc

WORDS = 50_000
LARGE_SUBJECT = 1
LARGE_SUBJECT_WORKS = 100_000
LIBRARIES = 8
_SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprtvz" for vowel in "aou"]


def word(rank: int) -> str:
    """Words of titles end in a vowel, and those of names do not, so that a search for one finds only titles."""
    return "".join(_SYLLABLES[rank // len(_SYLLABLES) ** place % len(_SYLLABLES)] for place in range(3))


def _zipf(count: str) -> str:
    """A rank from 1, whose chance falls as one over the rank."""
    return f"floor(power({count} + 1, random()))::int"


def _word(ending: str = "") -> str:
    return (
        f"encode(substr((SELECT words || '' FROM vocabulary), 1 + 6 * {_zipf(str(WORDS))}, 6), 'escape') || '{ending}'"
    )


# Each statement runs in turn, so that the seeded random numbers fall alike every time.
_STATEMENTS = f"""
INSERT INTO library (id, name, code) SELECT n, 'Library ' || n, 'G' || n FROM generate_series(1, {LIBRARIES}) n;
INSERT INTO language (id, code, name) SELECT n, 'l' || n, 'Language ' || n FROM generate_series(1, 60) n;
INSERT INTO format (id, name) SELECT n, 'Format ' || n FROM generate_series(1, 8) n;
INSERT INTO publisher (id, name) SELECT n, initcap({_word("x")}) || ' ' || n FROM generate_series(1, :size / 50) n;
INSERT INTO agent (id, name)
    SELECT n, initcap({_word("k")} || ', ' || {_word("n")}) FROM generate_series(1, :size / 3) n;
INSERT INTO subject (id, label)
    SELECT n, initcap({_word("m")} || ' ' || {_word("t")}) FROM generate_series(1, :size / 20) n;
INSERT INTO work (id, title, year)
    SELECT n, initcap(concat_ws(' ', {_word()}, {_word()}, {_word()}, CASE WHEN random() < 0.5 THEN {_word()} END)),
        2026 - floor(200 * power(random(), 3))
    FROM generate_series(1, :size) n;
INSERT INTO work_language SELECT id, {_zipf("60")}, 0 FROM work;
INSERT INTO contribution (work_id, agent_id, role, is_principal, position)
    SELECT id, {_zipf(":size / 3")}, (ARRAY['aut', 'edt', 'ill'])[n + 1], n = 0, n
    FROM work, generate_series(0, (id % 2 + (id % 10 = 0)::int)::int) n;
INSERT INTO work_subject (work_id, subject_id, relevance)
    SELECT id, 1 + {_zipf(":size / 20 - 1")}, 1 - n / 4.0 FROM work, generate_series(0, (id % 4)::int) n
    ON CONFLICT DO NOTHING;
INSERT INTO work_subject
    SELECT id, {LARGE_SUBJECT}, 0.1 FROM work WHERE id % greatest(:size / {LARGE_SUBJECT_WORKS}, 1) = 0;
INSERT INTO instance (id, work_id, title, year, pages, catalogued_at)
    SELECT row_number() OVER (), id, title, least(year + n, 2026), 50 + random() * 500, '2026-01-01'
    FROM (SELECT *, CASE WHEN id % 5000 = 0 THEN 300 ELSE floor(-ln(1 - random()) / 1.18)::int END AS more FROM work) w,
        generate_series(0, more) n;
INSERT INTO imprint (instance_id, publisher_id, position) SELECT id, {_zipf(":size / 50")}, 0 FROM instance;
INSERT INTO instance_format SELECT id, {_zipf("8")}, 0 FROM instance;
INSERT INTO item (id, instance_id, library_id, barcode)
    SELECT row_number() OVER (), id, {_zipf(str(LIBRARIES))}, lpad(row_number() OVER ()::text, 9, '0')
    FROM instance, generate_series(0, (id % 3 = 0)::int) n;
INSERT INTO person (id, given_name, name_key, contact_keys)
    SELECT 100 + n, 'Member ' || n || ' (invented)', 'member', '{{}}' FROM generate_series(1, :members) n;
INSERT INTO membership (id, person_id, library_id, card_number, registered_on)
    SELECT n, 100 + n, 1, n, '2020-01-01' FROM generate_series(1, :members) n;
INSERT INTO loan (id, item_id, membership_id, person_id, library_id, card_library_id, access, lent_at, lent_on, due_at,
        closed_at, returned_at, outcome, renewals, dunning_level, fine_per_day, grace_days)
    SELECT n, item, card, 100 + card, 1, 1, 'take_home', at, at, at + '21 days', at + '20 days', at + '20 days',
        'returned', 0, 0, 0, 0
    FROM (SELECT n, {_zipf(":size")} AS item, 1 + floor(:members * power(random(), 2)) AS card,
        timestamptz '2020-01-01' + n * interval '2000 days' / :loans AS at FROM generate_series(1, :loans) n) l;
INSERT INTO hold (id, work_id, membership_id, person_id, library_id, card_library_id, language_ids, format_ids, status,
        placed_at)
    SELECT n, {_zipf(":size / 10")}, n, 100 + n, 1, 1, '{{}}', '{{}}', 'waiting', '2026-01-01'
    FROM generate_series(1, :members / 5) n;
UPDATE person SET keeps_history = true WHERE id > 100
"""


def members_of(size: int) -> int:
    return max(size // 20, 100)


def generate(connection: psycopg.Connection[Any], size: int, loans: int) -> None:
    """Into a library that is new. The keys are sound by construction, so they are not checked."""
    # The generated subjects take the first ids. The next command puts the built-in classes back, after them.
    connection.execute("DELETE FROM subject; DELETE FROM name_form; DELETE FROM heading")
    connection.execute(
        "SET session_replication_role = replica; SET max_parallel_workers_per_gather = 0; SELECT setseed(0.5)"
    )
    # One text of words of one length, since an array of text has to be walked to find an element.
    connection.execute(
        "CREATE TEMP TABLE vocabulary AS SELECT %s::bytea AS words", ["".join(map(word, range(WORDS + 1))).encode()]
    )
    statements = _STATEMENTS
    for name, value in (("size", size), ("members", members_of(size)), ("loans", loans)):
        statements = statements.replace(f":{name}", str(value))
    for statement in statements.split(";"):
        connection.execute(statement)
    for table in (
        "library",
        "language",
        "format",
        "publisher",
        "agent",
        "subject",
        "work",
        "instance",
        "item",
        "person",
        "membership",
        "loan",
        "hold",
    ):
        connection.execute(f"SELECT setval('{table}_id_seq', max(id)) FROM {table}")
    connection.execute("VACUUM ANALYZE")


def marc_records(count: int, source: str = "gen") -> Iterator[bytes]:
    """Records with the same skew. One in three is a further edition of an earlier one."""
    chance = random.Random(f"{count} {source}")

    def ranked(most: int) -> int:
        return int((most + 1) ** chance.random())

    def field(tag: str, indicators: str, **subfields: str) -> pymarc.Field:
        return pymarc.Field(tag, pymarc.Indicators(*indicators), [pymarc.Subfield(*it) for it in subfields.items()])

    for number in range(count):
        of_work = random.Random(f"{source} {chance.randrange(number) if number % 3 == 2 else number}")
        title = " ".join(word(int((WORDS + 1) ** of_work.random())) for _ in range(4)).capitalize()
        author, year = int((count // 3 + 1) ** of_work.random() ** 0.3), 2026 - ranked(100)
        record = pymarc.Record(leader="00000nam a2200000 a 4500", force_utf8=True)
        record.add_field(  # type: ignore[no-untyped-call]
            pymarc.Field("001", data=str(number)),
            pymarc.Field("003", data=source),
            pymarc.Field("008", data=f"260101s{year}    xx            000 0 eng d"),
            field("100", "1 ", a=f"{word(author).title()}k, {word(author // 7).title()}n."),
            field("245", "10", a=f"{title}."),
            field("264", " 1", a="London :", b=f"{word(ranked(count // 50)).title()}x,", c=f"{year}."),
            field("300", "  ", a=f"{ranked(500) + 40} pages"),
            *(field("650", " 0", a=f"{word(ranked(count // 20)).title()}m.") for _ in range(1 + number % 3)),
            field("952", "  ", a="L1", p=f"{source}{number:09}"),
        )
        yield record.as_marc()
