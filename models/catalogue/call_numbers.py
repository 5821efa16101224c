"""The key that puts call numbers in shelf order. PostgreSQL works it out, so no way of writing a copy can forget it."""

from functools import reduce

_STEPS = (
    # Dewey's segmentation marks: 823/.914
    (r"(?<=(^|\s)\d{3}([/'′]?\.[\d/'′]*)?)[/'′](?=[\d.])", ""),
    # An LC class number is a whole number, alone or after a prefix such as REF: QA76
    (r"(^\s*[A-Z]{1,3}(?=\d)|^\s*[A-Z]+\s+[A-Z]{1,3}(?=\d+(\.\d+)?\s*\.?[A-Z]\d))", r"\1 "),
    # So is the number of a volume or copy, even with no stop before it: V10
    (r"(\s(VOL|NO|PT|BD))(?=\d)", r"\1 "),
    # A letter after a digit begins a new part: P98L8, S65a
    (r"(\d)(?=[A-Z])", r"\1 "),
    # All punctuation but a decimal point only separates.
    (r"([\s,;:()/+=_-]|(?<!\d)\.|\.(?!\d))+", " "),
    # A number that begins a part is whole, and is padded. Those of a Cutter mark or after a point are decimals.
    (r"(^| )(?=\d)", r"\10000000"),
    (r"(^| )0*(\d{8})", r"\1\2"),
)


def _replaced(text: str, step: tuple[str, str]) -> str:
    pattern, replacement = (it.replace("'", "''") for it in step)
    return f"regexp_replace({text}, '{pattern}', '{replacement}', 'g')"


SHELF_KEY = f"btrim({reduce(_replaced, _STEPS, 'upper(substr(call_number, 1, 120))')})"
