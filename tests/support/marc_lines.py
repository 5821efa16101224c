"""MARC records written a field to a line."""

from pymarc import Field, Indicators, Record, Subfield

from stackroom.formats.marc.mapping import describe

VERMONT = ("North America", "United States", "Vermont")
AUTHOR = "100 1_ $aLind, Greta,$d1901-1980."


def record(*lines, kind="am"):
    """Lines are "245 10 $aTitle", with "_" for a blank indicator."""
    built = Record(leader=f"00000n{kind} a2200000 a 4500")
    for line in lines:
        tag = line[:3]
        if tag < "010":
            built.add_field(Field(tag, data=line[4:]))
        else:
            subfields = [Subfield(text[0], text[1:]) for text in line[7:].split("$") if text]
            built.add_field(Field(tag, Indicators(*line[4:6].replace("_", " ")), subfields))
    return built


def described(*lines, kind="am"):
    title = () if any(line.startswith("245") for line in lines) else ("245 10 $aThe harbour.",)
    return describe(record(*lines, *title, kind=kind))


def fixed(language="eng", country="vtu", dates="s1999    "):
    return f"008 990101{dates}{country:3}{' ' * 17}{language} d"
