"""The one place where bytes become text."""

import codecs
import io
import re

from condest_core.formats.options import named
from condest_core.formats.reading import Reading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_PREVIEWED = 2**18
# So many bytes are enough to tell text from a binary file, and to tell UTF-16 from other text.
_HEAD, _UTF16_HEAD = 4096, 2000
# Text has at most this many control characters, or this share of them.
_FEW_CONTROLS, _CONTROL_SHARE = 2, 0.05
# In UTF-16, more than the first share of all bytes are zeros in the high places, and less than the
# second are zeros in the low ones.
_HIGH_ZEROS, _LOW_ZEROS = 1 / 3, 1 / 50
_CONTROLS = bytes([*range(9), *range(14, 26), *range(28, 32)])


def as_utf8(content: bytes, reading: Reading) -> bytes:
    """Return the text as UTF-8, with no byte-order mark and with \\n in every line ending."""
    marked, given = marked_encoding(content), reading.apply("encoding")
    if marked and given and not re.match(r"utf|u\d", given, re.I):
        reading.warn(f"it is marked as Unicode, and was read as such and not as {given}.")
    encoding = marked or given
    if encoding or not content.isascii():
        content = _decoded(content, encoding, reading).lstrip("\ufeff").encode()
    head = content[:_HEAD]
    controls = len(head) - len(head.translate(None, _CONTROLS))
    if controls > max(_FEW_CONTROLS, _CONTROL_SHARE * len(head)):
        raise reading.error("it is neither text nor a binary format that condest knows.")
    # The head may end between the two bytes of one line ending.
    has_lone_returns = head.count(b"\r") > head.count(b"\r\n") + 1
    if has_lone_returns or (b"\n" not in head and b"\r" in content):
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # DOS ended its text files with this byte.
    content = content.rstrip(b"\x1a")
    if not content or content.isspace():
        raise reading.error("it is empty.")
    lines = (line.removesuffix(b"\n").rstrip(b"\r") for line in io.BytesIO(content[:_PREVIEWED]))
    reading.keep_first_lines(line.decode(errors="ignore") for line in lines)
    return content


def marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:_UTF16_HEAD]
    even, odd = head[0::2], head[1::2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > _HIGH_ZEROS * len(head) and low.count(0) < _LOW_ZEROS * len(head):
            return encoding
    return None


def _decoded(content: bytes, encoding: str | None, reading: Reading) -> str:
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        raise reading.error(f"{encoding!r} is not an encoding. Try one such as cp1252.") from None
    except UnicodeDecodeError as error:
        if encoding:
            line = content.count(b"\n", 0, error.start) + 1
            raise reading.error(f"it is not valid {encoding}. Save it as UTF-8.", line) from None
    reading.warn(
        "it is not UTF-8, and was read as Windows-1252. "
        f"If labels look wrong, set {named('encoding')}."
    )
    return content.decode("cp1252", errors="replace")
