"""From bytes to UTF-8 lines."""

import codecs
import re

from quantum_core.errors import InputError

MAX_LINE = 2**20

_START = 2**12
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x1b]")
"""A binary file soon has one of these too."""
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def as_utf8(data: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """Text with line feeds alone and no byte-order mark, and a warning for a guessed code page."""
    warnings = []
    encoding = encoding or _marked_encoding(data)
    try:
        if encoding is not None:
            data = data.decode(encoding).encode()
        elif not data.isascii():
            data.decode()
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError:
        if encoding is not None or data.startswith(codecs.BOM_UTF8):
            raise InputError(
                f"The file is not valid {encoding or 'utf-8'}. Set encoding (--encoding)."
            ) from None
        data, _ = as_utf8(data, "cp1252")
        warnings.append(
            "The file is not UTF-8 and was read as Windows-1252; encoding changes that."
        )
    if codecs.BOM_UTF8[0] in data:  # One byte is found many times faster than three.
        data = data.replace(codecs.BOM_UTF8, b"")
    data = data.removesuffix(b"\x1a")
    if b"\r" in data:
        data = (
            re.sub(rb"\r+\n|\r", b"\n", data)
            if b"\r\r" in data
            else data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        )
    if b"\0" in data:
        raise _not_text(data)
    return data, warnings


def _not_text(data: bytes) -> InputError:
    if _CONTROL.search(data[:_START]):
        return InputError("The file is not text, and in no format that qmotif reads. Export CSV.")
    line = data.count(b"\n", 0, data.index(b"\0")) + 1
    return InputError(
        f"Line {line} holds a NUL byte, which is not text. Remove it, or export the file again."
    )


def has_plain_lines(head: bytes, encoding: str | None) -> bool:
    """Whether the file that begins so can be cut at each line feed byte."""
    try:
        return (
            b"\n" in head and b"\na".decode(encoding or _marked_encoding(head) or "ascii") == "\na"
        )
    except (LookupError, UnicodeError):
        return False


def check_line_lengths(data: bytes, lines_before: int = 0) -> None:
    start = 0
    while len(data) - start > MAX_LINE:
        end = data.rfind(b"\n", start, start + MAX_LINE + 1)
        if end < 0:
            line = lines_before + data.count(b"\n", 0, start) + 1
            raise InputError(
                f"Line {line} is longer than {MAX_LINE >> 20} MiB. Give one relationship a line."
            )
        start = end + 1


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BOMS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2], data[1:2000:2]
    for zeros, other, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 10 * other.count(0) < len(other):
            return encoding
    return None
