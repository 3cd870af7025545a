"""Recognise a file or pipe by its content, layer by layer. Each binary form is a row here."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace

from stattests.errors import InputError
from stattests.sources.numbers import Numbers
from stattests.sources.options import RAW_FORMATS, TEXT_FORMATS, Options
from stattests.sources.readers import binary, containers, workbooks
from stattests.sources.readers.bytestream import ByteStream
from stattests.sources.readers.decoding import normalised, text_encoding
from stattests.sources.readers.layers import Bytes, Context, Layer, Lines
from stattests.sources.readers.text import Patience, Text

MOST_LAYERS = 12
_PROBE_BYTES = 1 << 13

# A form returns None, and reads nothing, if the input is not its own. The first that fits wins.
_BINARY_FORMS: list[Callable[[ByteStream, Context], Numbers | Layer | None]] = [
    containers.read_compressed,
    containers.read_zip,
    containers.refuse_others,
    workbooks.read_workbook,
    binary.read_npy,
]


def read_stream(stream: ByteStream, options: Options, cleanup: ExitStack) -> Numbers:
    context, patience = Context(options, cleanup), Patience()
    layers: list[Layer] = []
    found = _read_bytes(stream, context, patience)
    noun, is_derived = "line", False
    while isinstance(found, Layer):
        if len(layers) == MOST_LAYERS:
            raise InputError(f"it is packed more than {MOST_LAYERS} times over")
        layers.append(found)
        context = replace(context, options=found.options or context.options)
        if isinstance(found, Lines):
            noun, is_derived = found.noun or noun, is_derived or bool(found.reading)
            text = Text(found.chunks, noun, found.is_bare, found.are_lists, is_derived)
            found = _read_text(text, context)
        else:
            noun, is_derived = "line", False
            found = _read_bytes(ByteStream.of(found.chunks), context, patience)
    for layer in reversed(layers):
        layer.wrap(found)
    found.batches = patience.renewed_by(found.batches)
    return found


def _read_bytes(stream: ByteStream, context: Context, patience: Patience) -> Numbers | Layer:
    head, format = stream.peek(), context.options.format
    if not head:
        raise InputError("it is empty")
    for form in _BINARY_FORMS:
        if found := form(stream, context):
            return found
    encoding = text_encoding(head)
    if format in RAW_FORMATS:
        if encoding and not context.options.range and _spells_bytes(stream, encoding, context):
            text = Text(patience.counted(normalised(stream.chunks(), encoding)))
            found = _read_text(
                text, replace(context, options=replace(context.options, format=None))
            )
            return replace(found, options=context.options) if isinstance(found, Bytes) else found
        looks = "a .npy file" if head.startswith(binary.NPY_MAGIC) else "text" if encoding else None
        if looks and len(head) >= 64:
            context.notes.append(
                f"This looks like {looks}, but was read as raw {format}, as asked."
            )
    elif encoding or format in TEXT_FORMATS:
        chunks = patience.counted(normalised(stream.chunks(), encoding or "utf-8"))
        return _read_text(Text(chunks), context)
    return binary.read_raw(stream, format, context.notes)


def _spells_bytes(stream: ByteStream, encoding: str, context: Context) -> bool:
    """Whether it is a dump, so that a raw format is meant for the bytes in it."""
    head = stream.peek(_PROBE_BYTES)
    probe = b"".join(normalised([head], encoding))
    if len(head) == _PROBE_BYTES and b"\n" in probe:
        probe = probe[: probe.rfind(b"\n")]
    with suppress(InputError):
        found = _read_text(Text(iter([probe])), Context(Options(), context.cleanup))
        return isinstance(found, Bytes)
    return False


def _read_text(text: Text, context: Context) -> Numbers | Layer:
    from stattests.sources.readers import text_forms  # binary input is spared a dozen imports

    return text_forms.read_text(text, context)
