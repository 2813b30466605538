"""From bytes in any encoding to blocks of whole lines in UTF-8."""

import codecs
from collections.abc import Iterator
from functools import lru_cache

from hestonrv.errors import DataError
from hestonrv.reading.columns.vocabulary import known_words
from hestonrv.reading.formats.file import File
from hestonrv.reading.limits import Budget

BLOCK_BYTES = 2**23
_MAX_LINE_BYTES = 2**22  # a table of 100,000 columns has shorter lines
_HEADER_BYTES = 4096  # where a code page shows in known words
_SURE_SHARE = 0.7  # of the size that the first block foretells: later lines may be longer or pack worse
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = ("cp1252", "cp1251", "gb18030", "cp932", "cp949", "cp950", "cp1250", "cp1254")


@lru_cache(maxsize=1)  # each format that is tried asks again
def guess_encoding(start: bytes) -> str:
    """The encoding that the bytes declare or fit; of code pages, the one that spells most header words."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:  # in UTF-16, every other byte of a digit is zero
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return max(_CODE_PAGES, key=lambda page: known_words(start[:_HEADER_BYTES].decode(page, "replace")))
    return "utf-8"


def opening_text(file: File, encoding: str | None = None) -> str:
    """How the file begins, blanks aside."""
    start = file.start()
    return start.decode(encoding or guess_encoding(start), "replace").lstrip("\ufeff \t\r\n")


def line_blocks(file: File, encoding: str, budget: Budget) -> Iterator[bytes]:
    """The file in blocks, each of whole lines that end in a line feed."""
    block = rest = b""
    for piece in utf8_pieces(file, encoding, budget):
        text = rest + piece
        # A carriage return at the very end may be half of a pair, so it waits for the next piece.
        end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
        rest = text[end:]
        if len(rest) > _MAX_LINE_BYTES:
            raise DataError(f"{file.name} has a line of over 4 MB, so it is not a table. Give a CSV file.")
        if end:
            if block:
                yield block
            block = _with_line_feeds(text[:end])
    last_line = rest.rstrip(b"\r\x1a\0")
    yield block + last_line + b"\n" if last_line else block


def utf8_pieces(file: File, encoding: str, budget: Budget) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    is_utf8 = codecs.lookup(encoding).name == "utf-8"
    for later, raw in enumerate(file.pieces(budget, BLOCK_BYTES)):
        try:
            piece = raw if is_utf8 else decoder.decode(raw).encode()
        except UnicodeError as error:
            raise DataError(f"{file.name} is not in {encoding} ({error}). Check --encoding.") from error
        if not later and len(raw) == BLOCK_BYTES:  # refuse at once what is plainly too long
            scale = _SURE_SHARE * file.outer_size / file.outer.tell()
            budget.check(file.name, int((scale - 1) * len(raw)), int(scale * piece.count(b"\n")))
        yield piece if later else piece.removeprefix(codecs.BOM_UTF8)


def _with_line_feeds(text: bytes) -> bytes:
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text
