"""From a file's bytes to its text."""

import codecs
import re
from pathlib import Path

from ...records.tables import Findings
from ...settings.options import how_to_set
from ..raw import unreadable
from .limits import check_size

# The UTF-32 marks come first, because one of them starts like a UTF-16 mark.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SAVE_AS_UTF8 = "Save the file as UTF-8 text (in Excel: CSV UTF-8)."
_NAME_CODE_PAGE = f"name its code page, as with {how_to_set('encoding', 'cp1250')}, or save it as UTF-8."
# Western words have few accents in a row. Cyrillic, Greek or Asian text has nothing else.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2-\xc5][\x80-\xbf]")


def read_text(path: Path, findings: Findings, code_page: str | None = None) -> str:
    """The file's text, with every kind of line end as a newline."""
    try:
        check_size(path)
        data = path.read_bytes()
    except (PermissionError, FileNotFoundError, IsADirectoryError) as error:
        raise unreadable(path.name, f"cannot be read: {error.strerror}.", "Check the file's permissions.") from None
    text = _decode(data, path.name, findings, code_page)
    if "\0" in text:
        raise unreadable(path.name, "is not a text file.", _SAVE_AS_UTF8)
    return re.sub(r"\r+\n|\r", "\n", text).replace("\ufeff", "").removesuffix("\x1a")


def _decode(data: bytes, file: str, findings: Findings, code_page: str | None) -> str:
    marked = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None) or _bare_utf16(data)
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        row = len(data[: error.start + 1].splitlines())
    if marked:
        raise unreadable(file, f"has characters that are not {marked}, as the rest is.", _SAVE_AS_UTF8, row)
    text = data.decode(code_page or "cp1252", errors="replace")
    if "\ufffd" in text or (not code_page and _NOT_WESTERN.search(data)):
        problem = f"has characters that are not {code_page}." if code_page else "has characters in an unknown encoding."
        raise unreadable(file, problem, _NAME_CODE_PAGE[0].upper() + _NAME_CODE_PAGE[1:], row)
    if code_page:
        return text
    word = re.findall(r"\w*[^\x00-\x7f]\w*", text)[0]
    findings.warnings.append(
        f"{file} is not UTF-8 and was read as Windows-1252, which gives {word!r} in row {row}. "
        f"If that is wrong, {_NAME_CODE_PAGE}"
    )
    return text


def _bare_utf16(data: bytes) -> str | None:
    """Without a mark, UTF-16 shows in the zero half of each ASCII character."""
    start = data[:200]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None
