"""Recognise text by its content. Each form is a row in the table here."""

from collections.abc import Callable, Collection

from stattests.errors import InputError
from stattests.sources.numbers import Numbers
from stattests.sources.options import TEXT_FORMATS
from stattests.sources.readers import (
    base64text,
    characters,
    dieharder,
    digits,
    dumps,
    fields,
    jsontext,
    lists,
    tallies,
    uuids,
)
from stattests.sources.readers.layers import Context, Layer
from stattests.sources.readers.text import Text

_ANY = (None, "text")
_TABLES = (*_ANY, "csv", "tsv")
_NUMBERS = (*_ANY, "int", "float", "hex")

# A form returns None, and reads nothing, if the input is not its own. The first that fits wins.
# With the values of --format that allow each. What none of them takes is a list or a table.
_TEXT_FORMS: list[tuple[Callable[[Text, Context], Numbers | Layer | None], Collection[object]]] = [
    (dieharder.read_dieharder, (None, *TEXT_FORMATS)),
    (dumps.read_dump, (*_ANY, "hex", "octal")),
    (jsontext.read_json, (*_NUMBERS, "json")),
    (lists.read_declaration, _NUMBERS),
    (lists.read_log, _NUMBERS),
    (lists.read_python_list, (None, *TEXT_FORMATS)),
    (tallies.read_tally, (*_TABLES, "int")),
    (uuids.read_uuids, (*_TABLES, "hex")),
    (uuids.read_scattered, _TABLES),
    (digits.read_marked_hex, (*_ANY, "hex")),
    (digits.read_small_bytes, _ANY),
    (digits.read_radix, (*_TABLES, "octal")),
    (base64text.read_base64, (*_TABLES, "base64")),
    (base64text.read_base32, _TABLES),
    (lists.read_assignments, _NUMBERS),
    (characters.read_characters, _TABLES),
]


def read_text(text: Text, context: Context) -> Numbers | Layer:
    if not text.lines:
        raise InputError("it holds no values")
    for form, formats in _TEXT_FORMS:
        if context.options.format in formats and (found := form(text, context)):
            return found
    return fields.read_fields(text, context)
