"""Exported authorities import back to the same agents and subjects."""

import pytest
from pymarc import MARCReader

from stackroom.services.exporting.authorities import export_authorities
from stackroom.services.exporting.formats import ExportFormat
from support.records import record

FIELDS = [
    "100 1_$aDoyle, Arthur Conan,$cSir,$d1859-1930$0(viaf)65283845$0(SE-LIBR)97",
    "700 0_$aCharles$bII,$cKing of England,$d1630-1685",
    "700 1_$aEliot, T. S.$q(Thomas Stearns)",
    "710 1_$aUnited States.$bCongress.$bSenate",
    "711 2_$aTide Congress$n(3rd :$d1979 :$cPuebla)",
    "650 _0$aRivers$xPollution$0(DLC)sh85114255",
    "655 _7$aMaps$2lcgft",
    "653 __$asilt$amud--clay",
    "700 0_$aXenophon,$cthe Historian",
]
AGENT = "name kind dates familyName givenName variantNames identifiers organisation { name }"
SUBJECT = "label kind scheme synonyms identifiers broader { label kind }"


async def headings(library):
    queries = f"{{ agents {{ nodes {{ {AGENT} }} }} }}", f"{{ subjects {{ nodes {{ {SUBJECT} }} }} }}"
    return sorted([repr(node) for query in queries for node in await library.guest.get(query)])


async def exported(library, format, left_out):
    return b"".join([chunk async for chunk in export_authorities(library.database, format, left_out.append)])


@pytest.mark.parametrize("format", [ExportFormat.MARC, ExportFormat.MARCXML])
async def test_authorities_import_back_unchanged(library, format):
    await library.import_records(record("1", "Tides", *FIELDS))
    ids = {it["label"]: it["id"] for it in await library.guest.get("{ subjects { nodes { id label } } }")}
    water = await library.admin.create("subject", label="Water", scheme="PhySH", synonyms=["Aqua"])
    for label in ("Rivers", "silt"):
        await library.admin.do("broaderSubjectAdd", subjectId=ids[label], broaderId=water)
    club = await library.admin.create("agent", name="Tide Club", kind="ORGANISATION")
    await library.admin.create("agent", name="Roe, Ann", familyName="Roe", givenName="Ann", organisationId=club)
    before, content = await headings(library), await exported(library, format, [])
    await library.import_records(record("1", "Tides"))
    for noun in ("agent", "subject"):
        for id in await library.guest.get(f"{{ {noun}s {{ nodes {{ id }} }} }}"):
            await library.admin.do(f"{noun}Delete", id=id)
    assert await headings(library) == []

    assert await library.import_files(content) == {"created": len(before)}

    assert await headings(library) == before


async def test_a_record_too_long_for_iso_2709_is_reported_and_the_rest_written(library):
    await library.admin.create("subject", label="Long", synonyms=[f"{at} {'a' * 1900}" for at in range(60)])
    await library.admin.create("subject", label="Short")
    left_out = []

    (written,) = MARCReader(await exported(library, ExportFormat.MARC, left_out))

    assert (written.leader[6], len(written["008"].data), written["150"]["a"]) == ("z", 40, "Short")
    assert [it.title for it in left_out] == ["Long"]
