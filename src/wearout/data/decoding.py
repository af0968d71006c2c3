"""From the bytes of a text file to the name of their encoding."""

import codecs
import re

from wearout.errors import DataError

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_BLOCK = 1 << 20


def find_encoding(content: bytes, source: str, notes: list[str]) -> str:
    """The encoding in which all of ``content`` is text. A guess is added to ``notes``."""
    declared = _wide_encoding(content) or "utf-8-sig"
    if _is_text(content, declared):
        return declared
    if declared == "utf-8-sig" and not content.startswith(codecs.BOM_UTF8):
        for encoding in (*_detected(content), "cp1252", "mac_roman"):
            if _is_text(content, encoding):
                notes.append(f"The file is not in UTF-8; its text was read as {encoding}.")
                return encoding
    raise DataError(
        f"Cannot read {source}: it is damaged, or is neither text nor an .xlsx workbook. "
        "Save the table as CSV or .xlsx."
    )


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside every digit.
    head = content[:4096]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return encoding
    return None


def _is_text(content: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(content), _BLOCK):
            end = start + _BLOCK
            if _CONTROL.search(decoder.decode(content[start:end], final=end >= len(content))):
                return False
    except UnicodeError:
        return False
    return True


def _detected(content: bytes) -> list[str]:
    # A lone accent or degree sign is too little for a detector, and nearly always Western.
    head = content[:_BLOCK]
    if not re.search(rb"[\x80-\xff]{3}", head):
        return []
    from charset_normalizer import from_bytes

    lines = [line for line in head.splitlines() if not line.isascii()]
    match = from_bytes(b"\n".join(lines[:200])).best()
    return [match.encoding] if match and not match.encoding.startswith("utf") else []
