"""A workbook's XML, put into the form from which openpyxl loses nothing.

openpyxl knows only the transitional namespaces, and joins a cell's runs of text whatever their fonts.
"""

from __future__ import annotations

import io
import re
import zipfile

STRUCK, RAISED, END_OF_RUN = "\ue000", "\ue001", "\ue002"
"""Marks around a run of text that is struck through, or raised as a footnote is."""
_STRICT, _USUAL = b"purl.oclc.org/ooxml/", b"schemas.openxmlformats.org/"
_NAMESPACES = {
    _STRICT + b"spreadsheetml/main": _USUAL + b"spreadsheetml/2006/main",
    _STRICT + b"officeDocument/relationships": _USUAL + b"officeDocument/2006/relationships",
}
_RUN = re.compile(
    rb"(<(?:\w+:)?rPr>((?:<(?!/?(?:\w+:)?rPr>)[^<>]*>|\s)*)</(?:\w+:)?rPr>\s*<(?:\w+:)?t(?: [^<>]*)?>)([^<]+)"
)
_IS_STRUCK = re.compile(rb"""strike(?:\s+val=["'](?:1|true)["'])?\s*/?>""")


def _marked(run: re.Match[bytes]) -> bytes:
    mark = STRUCK if _IS_STRUCK.search(run[2]) else RAISED if b"superscript" in run[2] else None
    return run[1] + mark.encode() + run[3] + END_OF_RUN.encode() if mark else run[0]


def _rewritten(xml: bytes) -> bytes:
    for strict, transitional in _NAMESPACES.items():
        xml = xml.replace(strict, transitional)
    return _RUN.sub(_marked, xml) if b"rPr>" in xml else xml


def readable(data: bytes) -> bytes:
    """Most workbooks need no change, and are returned as they are."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = (name for name in archive.namelist() if name.endswith((".xml", ".rels")))
    changed = {name: new for name in parts if (new := _rewritten(xml := archive.read(name))) != xml}
    if not changed:
        return data
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
        for name in archive.namelist():
            target.writestr(name, changed.get(name) or archive.read(name))
    return copy.getvalue()
