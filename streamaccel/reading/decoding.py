"""Tells how a text file is encoded, for every reader of users' files."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def encoding_of(head: bytes) -> tuple[str, int]:
    """The encoding of a file that begins with `head`, and the length of its byte-order mark."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name, len(mark)
    sample = head[:2000]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 3 and min(even, odd) < len(sample) / 20:
        return ("utf-16-le" if odd > even else "utf-16-be"), 0
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _code_page(head), 0
    return "utf-8", 0


def _code_page(head: bytes) -> str:
    from charset_normalizer import from_bytes

    # A few accents among numbers fit many code pages; the commonest then wins.
    fitting = from_bytes(head[:20_000], cp_isolation=["cp1252", "cp1250", "cp1251", "cp932", "gb18030"])
    names = [name for match in fitting for name in match.could_be_from_charset]
    return "cp1252" if "cp1252" in names or not names else names[0]


def decode(content: bytes) -> str:
    """A small file's text, with its line ends as newlines."""
    encoding, mark = encoding_of(content)
    return content[mark:].decode(encoding, "replace").replace("\r\n", "\n").replace("\r", "\n")
