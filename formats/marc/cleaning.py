"""Making a record's structure regular and its text plain NFC, the same way for every syntax."""

import html
import re
from unicodedata import is_normalized, normalize

from . import marc8
from .source import FIELD, ODD_TAG, SUBFIELD, is_control_tag

_UNWANTED = "\0-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff"
_CONTROLS = re.compile(f"[{_UNWANTED}]")
_LINE_BREAK = re.compile("[\t-\r\x85\u2028\u2029]")
_TEXT = f"[^{_UNWANTED}\u2028\u2029]*+"
_REGULAR = re.compile(f"(?>\x1e(?:00[0-9][ -~]*+|(?!00)[0-9A-Za-z]{{3}}[0-9a-z ]{{2}}(?>(?:\x1f[!-~]{_TEXT})+)))*")
_NO_CODE = re.compile(r"[^ -~]|[#\\^_-]")

_REFERENCE = re.compile(r"&(?:amp;)*(amp|lt|gt|quot|apos|#[0-9]{1,7}|#[xX][0-9A-Fa-f]{1,6});")
_ESCAPED = re.compile("\x1b[\x1b -~]*")
# East Asian MARC-8 after something has stripped its escape characters.
_UNESCAPED = re.compile(r"\$1((?:[!-~]{3}| ){1,300}?)\(B")
# UTF-8 that an earlier system read as Windows-1252 and saved again.
_TRAIL = "[\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]"
_DOUBLED = re.compile(f"[ÂÃÄÅÌ]{_TRAIL}|[Î-Ñ×-Ù]{_TRAIL}[Î-Ñ×-Ù]{_TRAIL}|[à-é]{_TRAIL}{{2}}")
_AS_BYTES = {ord(letter): byte for byte in range(0x80, 0xA0) if (letter := bytes([byte]).decode("cp1252", "ignore"))}
_GARBLED = re.compile("[À-ÿ]{5,20}")
_MOST_MENDINGS = 5


def clean_leader(leader: str) -> str:
    """Normalise a leader, so that the positions that depend on the syntax or encoding are the same for every record."""
    leader = leader.strip("\r\n\t")
    if len(leader) != 24:
        # Blanks that stood for the length are the first thing that an editor trims.
        leader = re.sub("^[0-9]{0,6}(?=[a-z]{2})", "00000", leader.strip()).ljust(24)
    leader = _NO_CODE.sub(" ", leader)
    return f"00000{leader[5:9].lower()}a2200000{leader[17:20]}4500"


def clean_fields(fields: str) -> tuple[str, tuple[str, ...]]:
    """The fields made regular, and warnings about what was mended or looks wrong."""
    warnings: list[str] = []
    if not _is_clean(fields):
        fields = "".join(
            field if _is_clean(field) else _clean_field(field[1:4], field[4:], warnings)
            for field in (FIELD + text for text in fields.split(FIELD)[1:])
        )
    if not fields.isascii():
        if (at := fields.find(marc8.UNKNOWN)) >= 0:
            warnings.append(
                f"field {_tag_at(fields, at)} has a character that was lost or could not be decoded: "
                "if the file is in a code page, name it with --encoding, such as windows-1252"
            )
        if garbled := _GARBLED.search(fields):
            warnings.append(
                f"field {_tag_at(fields, garbled.start())} looks garbled ({garbled[0]!r}): "
                "import the original export with its code page, such as --encoding windows-1251"
            )
    return fields, tuple(dict.fromkeys(warnings))


def _tag_at(fields: str, at: int) -> str:
    start = fields.rfind(FIELD, 0, at) + 1
    return fields[start : start + 3]


def _is_clean(fields: str) -> bool:
    return bool(
        _REGULAR.fullmatch(fields)
        and not ("&" in fields and _REFERENCE.search(fields))
        and not ("$" in fields and _UNESCAPED.search(fields))
        and (fields.isascii() or (is_normalized("NFC", fields) and not _DOUBLED.search(fields)))
    )


def _clean_field(tag: str, data: str, warnings: list[str]) -> str:
    tag = re.sub("[^ -~]", " ", tag).ljust(3)
    head, *subfields = data.split(SUBFIELD)
    if tag == ODD_TAG and subfields:
        tag = "887"
        warnings.append(f"the field with the tag {subfields[-1][1:41]!r} is not valid MARC, and was kept as an 887")
    if is_control_tag(tag) or not (subfields or tag.isdigit()):
        if subfields:
            head = (head if len(head) > 2 else "") + "".join(subfield[1:] for subfield in subfields)
        # Blanks keep the positions of a fixed field.
        return FIELD + tag + normalize("NFC", _CONTROLS.sub(" ", head.strip("\r\n").replace("\xa0", " ")))
    if len(head) != 2:
        warnings.append(f"field {tag} does not start with two indicators and a subfield code")
        if len(head.strip()) > 2:
            has_indicators = re.match(r"[0-9 \\#]{2}", head)
            head, text = (head[:2], head[2:]) if has_indicators else ("", head)
            subfields.insert(0, "a" + text)
        elif len(head) > 2:
            head = head[-2:] if head[-1] != " " else head[:2]
    indicators = _NO_CODE.sub(" ", head).ljust(2)
    cleaned = []
    for subfield in filter(None, subfields):
        code, value = (subfield[0], subfield[1:]) if "!" <= subfield[0] <= "~" else ("a", subfield)
        cleaned.append(SUBFIELD + code + _clean_text(value, tag, warnings))
    return FIELD + tag + indicators + "".join(cleaned) if cleaned else ""


def _clean_text(text: str, tag: str, warnings: list[str]) -> str:
    """Mend a subfield's text repeatedly, since one repair may uncover another fault.

    None must be left, or an exported record would read differently when it is imported again.
    """
    text = normalize("NFC", text)
    for _ in range(_MOST_MENDINGS):
        if text == (text := _mend(text, tag, warnings)):
            break
    return text


def _mend(text: str, tag: str, warnings: list[str]) -> str:
    if _DOUBLED.search(text):
        try:
            text = text.translate(_AS_BYTES).encode("latin-1").decode()
        except UnicodeError:
            pass
        else:
            warnings.append(f"field {tag} was encoded as UTF-8 twice, and has been mended")
    text = _REFERENCE.sub(lambda reference: html.unescape(f"&{reference[1]};"), text)
    if "\x1b" in text:
        text = _ESCAPED.sub(lambda run: marc8.decode(run[0].encode()), text)
    text = _UNESCAPED.sub(_restore_escapes, text)
    if _LINE_BREAK.search(text):
        text = " ".join(filter(None, map(str.strip, _LINE_BREAK.split(text))))
    return normalize("NFC", _CONTROLS.sub("", text))


def _restore_escapes(run: re.Match[str]) -> str:
    text = marc8.decode(b"\x1b$1" + run[1].encode())
    return text if 4 * text.count(marc8.UNKNOWN) < len(text.strip()) else run[0]
