"""Decoding a file's bytes. A statistical detector misreads ° and ³, so the order here is fixed."""

import codecs
import re

UNREADABLE = "\N{REPLACEMENT CHARACTER}"
_STRAY = re.compile("[\udc80-\udcff]")
_RUN = re.compile(r"[^\x00-\x7f\xa0“”‘’«»„]{4,}")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # first, as it begins with UTF-16's mark
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(content: bytes) -> str:
    """The text of a file in UTF-16, UTF-8 or Windows-1252, without its byte-order mark.

    This never fails. A NUL, or what is plainly in another code page, becomes `UNREADABLE`.
    """
    if wide := _wide_encoding(content):
        text = content.decode(wide, "replace")
    else:
        content = content.removeprefix(codecs.BOM_UTF8)
        try:
            text = content.decode()
        except UnicodeDecodeError:  # line by line, for a UTF-8 file that an older editor added to
            text = "".join(map(_decode_line, content.splitlines(keepends=True)))
    return text.lstrip("\ufeff").rstrip("\0\x1a").replace("\0", UNREADABLE)


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]  # with no mark, UTF-16 shows by the NUL beside each Latin character
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > 1 + len(start) / 20 + 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_line(line: bytes) -> str:
    text = line.decode(errors="surrogateescape")
    strays = len(_STRAY.findall(text))
    if 2 * strays <= len(text) - len(text.encode("ascii", "ignore")):  # UTF-8, for the most part
        return _STRAY.sub(lambda stray: _decode_western(bytes([ord(stray[0]) - 0xDC00])), text)
    return _RUN.sub(_unless_foreign, _decode_western(line))


def _decode_western(content: bytes) -> str:
    return content.decode("cp1252", "replace")


def _unless_foreign(run: re.Match[str]) -> str:
    """A run of characters, or `UNREADABLE` for each if it is from another code page.

    Cyrillic or Chinese code pages come out as words such as Áàòåòî, which no language has.
    """
    return UNREADABLE * len(run[0]) if sum(map(str.isalpha, run[0])) > 1 else run[0]
