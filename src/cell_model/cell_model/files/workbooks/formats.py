"""Detecting a workbook's format from its content, and calling its reader."""

import re
from collections.abc import Callable
from enum import Enum
from functools import partial

from cell_model.errors import InputError, quote
from cell_model.files.tables.sheet import Sheet
from cell_model.files.tables.table_limits import Budget, Unreadable
from cell_model.files.text_file import unicode_encoding
from cell_model.files.workbooks import ods
from cell_model.files.workbooks.archive import LOCKED, Archive
from cell_model.files.workbooks.child_process import run_limited
from cell_model.files.workbooks.xlsb import read_xlsb
from cell_model.files.workbooks.xlsx import read_xlsx
from cell_model.files.workbooks.xml_2003 import read_xml_2003

Decoder = Callable[[bytes, str | None], str]
"""Gives the text of some bytes, for which their container may state an encoding."""

_HEAD = 2**16
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
# Excel 2 to 4, and the programs that still write their formats, use no container.
_BARE_BIFF = re.compile(
    rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00.[\x00-\x06].\x00", re.DOTALL
)
_ENCRYPTED_PACKAGE = "EncryptedPackage".encode("utf-16-le")
_MIME = re.compile(r"(?:[\w-]+:.*\n(?:[ \t].*\n)*){0,20}?(?:mime-version:|content-type: *multi)")
_HTML_TAG = re.compile(r"<(!doctype html|html|head|body|meta|style|table)[\s>]")
_DECLARED = re.compile(
    rb"""<(?:\?xml|meta)\s[^<>]{0,200}?(?:encoding|charset)=["']?([\w-]+)""", re.IGNORECASE
)
_RESAVE = "Save it again as xlsx or CSV."


class Format(Enum):
    """What a file is, as far as its first bytes tell. The value is its name in a message."""

    ZIP = "xlsx, xlsb or ods"
    XLS = "xls"
    XML_2003 = "XML spreadsheet"
    FLAT_ODS = "fods"
    HTML = "HTML"
    MHTML = "MHTML"


def format_of(content: bytes) -> Format | None:
    """Return a workbook's format, or None for what may be delimited text.

    Raises Unreadable for a file that is neither.
    """
    if content.startswith(b"PK\x03\x04"):
        return Format.ZIP
    if content.startswith(_COMPOUND_FILE) or _BARE_BIFF.match(content):
        return Format.XLS
    if content.startswith(b"%PDF-"):
        raise Unreadable("is a PDF. Export the list as xlsx or CSV.")
    head = content[:_HEAD].decode(unicode_encoding(content) or "latin-1", "ignore")
    head = head.lstrip("\ufeff \t\r\n").lower()
    if _MIME.match(head):
        return Format.MHTML
    # In delimited text, markup can only come after a separator, a quote or the header.
    if not re.match(r'[^,;\t|"\n<]*<', head):
        return None
    if re.search(r"<(\w+:)?workbook[\s>]", head):
        return Format.XML_2003
    if re.search(r"<\w+:document\s[^<]*opendocument", head):
        return Format.FLAT_ODS
    if _HTML_TAG.search(head):
        return Format.HTML
    if head.startswith("<?xml"):
        raise Unreadable("is XML, but no spreadsheet. Export the list as xlsx or CSV.")
    return None


def read_workbook(
    kind: Format, content: bytes, budget: Budget, decode: Decoder, encoding: str | None
) -> list[Sheet]:
    """Return a workbook's visible sheets, or raise Unreadable or the InputError of `decode`.

    `encoding` is the one that the user has named, if any.
    """
    try:
        if kind is Format.ZIP:
            return _read_archive(Archive(content, budget), budget)
        if kind is Format.XLS:
            return _read_compound_file(content, encoding, budget)
        if kind is Format.XML_2003:
            return read_xml_2003(_markup(content, None, decode), budget)
        if kind is Format.FLAT_ODS:
            return ods.read_documents([_markup(content, None, decode)], budget)
        return _read_web_page(kind, content, decode, budget)
    except (Unreadable, InputError, ImportError):
        raise
    except MemoryError:
        raise Unreadable("takes more memory to read than there is. Split it.") from None
    except Exception as error:  # Damage shows as any error of zip, zlib, XML, struct or a lookup.
        raise Unreadable(f"is not a valid {kind.value} file ({quote(error)}). {_RESAVE}") from None


def _read_archive(archive: Archive, budget: Budget) -> list[Sheet]:
    main = archive.linked(archive.links(""), "officeDocument") or "xl/workbook.xml"
    if main in archive and not main.lstrip("/").startswith(("word/", "ppt/")):
        read = read_xlsb if main.lower().endswith(".bin") else read_xlsx
        return read(archive, main, budget)
    if "content.xml" in archive or "encrypted-package" in archive:
        return ods.read_ods(archive, budget)
    raise Unreadable(
        "is a zip archive or a document, but no workbook. Unpack it, or export it as xlsx or CSV."
    )


def _read_compound_file(content: bytes, encoding: str | None, budget: Budget) -> list[Sheet]:
    from cell_model.files.workbooks.xls import read_xls

    # A locked xlsx or xlsb file comes in the same container as an xls file.
    if _ENCRYPTED_PACKAGE in content:
        raise Unreadable(LOCKED)
    return run_limited(partial(read_xls, content, encoding, budget))


def _read_web_page(kind: Format, content: bytes, decode: Decoder, budget: Budget) -> list[Sheet]:
    from cell_model.files.workbooks.web_page import pages_in_archive, read_pages

    pages: list[tuple[bytes, str | None]] = [(content, None)]
    if kind is Format.MHTML:
        if encoding := unicode_encoding(content):
            content = content.decode(encoding).lstrip("\ufeff").encode(errors="replace")
        pages = run_limited(partial(pages_in_archive, content.lstrip()))
        budget.sheets.check(len(pages))
    texts = [_markup(page, stated, decode) for page, stated in pages]
    return run_limited(partial(read_pages, texts, budget))


def _markup(content: bytes, stated: str | None, decode: Decoder) -> str:
    """Return the text of XML or HTML. Export scripts often put empty lines before it."""
    if not stated and (declared := _DECLARED.search(content[:_HEAD])):
        stated = declared[1].decode()
    return decode(content, stated).lstrip()
