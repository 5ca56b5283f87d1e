"""The values in a sheet's XML, row by row.

They are taken straight from the XML because libraries report a formula with no saved value as a
blank, which we would read as 0.
"""

import datetime
import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from ..inputs import values
from ..workbook.areas import column_number
from ..workbook.gather import check_size
from .package import Package, children, local, unescape

Row = tuple[int, dict[int, object]]
# XlsxWriter cannot calculate. It saves 0 for each formula, and signs the file with this number.
_XLSXWRITER = "124519"
PLACEHOLDER = values.Unreadable(values.UNSAVED_FORMULA.reason)
_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59), *range(71, 82)}
# A row's start, or a cell in the plain forms that fill large sheets: a number, a shared text, a
# text of its own, or nothing.
_PLAIN = re.compile(
    r'<c r="([A-Z]+)\d+"(?: s="(\d+)")?(?: t="(n|s|inlineStr)")?'
    r"(?:><v>([^<&]+)</v></c>| ?/>|></c>"
    r'|><is><t(?: xml:space="preserve")?>([^<\r]+)</t></is></c>)'
    r'|<row r="(\d+)"'
)


class CellReader:
    """`workbook` is the package's main part, and `index` its XML.

    `calculated` says that some formula has a real value, so that a PLACEHOLDER is a real 0 too.
    """

    def __init__(self, package: Package, workbook: str, index: Any) -> None:
        self._package, self._workbook, self._index = package, workbook, index
        self.calculated = False

    def rows(self, part: str, merged: list[str]) -> Iterator[Row]:
        """Each row's number and its filled cells by column. Merged ranges are added to `merged`."""
        number = 0
        for item in self._package.stream(part, "row", "mergeCell", shortcut=self._plain_rows):
            if isinstance(item, tuple):
                number = item[0]
                yield item
            elif local(item.tag) == "mergeCell":
                merged.append(item.get("ref", ""))
            else:
                number = int(item.get("r") or number + 1)
                yield number, self._cells(item)

    def _plain_rows(self, chunk: bytes) -> list[Row] | None:
        """Whole rows of plain cells, several times faster than through a parser; else None."""
        if not chunk.startswith(b"<row ") or not chunk.endswith(b"</row>"):
            return None
        tokens = _PLAIN.findall(chunk.decode())
        if len(tokens) != chunk.count(b"<c") + chunk.count(b"<row"):
            return None
        rows: list[Row] = []
        cells: dict[int, object] = {}
        dates = self._date_styles
        for letters, style, kind, value, text, number in tokens:
            if value and kind in "n" and style not in dates:
                cells[column_number(letters)] = float(value)
            elif value:
                cells[column_number(letters)] = self._typed(value, kind or "n", style)
            elif text:
                cells[column_number(letters)] = (
                    _from_xml(text) if "&" in text or "_" in text else text
                )
            elif number:
                rows.append((int(number), cells := {}))
        return rows

    def _cells(self, row: Element) -> dict[int, object]:
        space, column = row.tag.removesuffix("row"), 0
        cells: dict[int, object] = {}
        for cell in row:
            address = cell.get("r")
            column = column_number(address.rstrip("0123456789")) if address else column + 1
            if len(cell):
                cells[column] = self._value(cell, space)
        return cells

    def _value(self, cell: Element, space: str) -> object:
        kind, text = cell.get("t", "n"), cell.findtext(space + "v")
        if kind == "inlineStr" and (inline := cell.find(space + "is")) is not None:
            return _string(inline)
        has_formula = cell.find(space + "f") is not None
        if text is None or not (text or kind == "str"):
            return values.UNSAVED_FORMULA if has_formula else None
        if has_formula and self._has_placeholders:
            if (kind, text) == ("n", "0"):
                return PLACEHOLDER
            self.calculated = True
        return self._typed(text, kind, cell.get("s", ""))

    def _typed(self, text: str, kind: str, style: str) -> object:
        match kind:
            case "n":
                return self._date(float(text)) if style in self._date_styles else float(text)
            case "s":
                return self._strings[int(text)]
            case "b":
                return text.strip() in ("1", "true")
            case "e":
                return values.error_cell(text)
            case "d":
                return datetime.datetime.fromisoformat(text) if "-" in text else datetime.time()
        return unescape(text)

    def _date(self, serial: float) -> datetime.datetime:
        options = self._index.find("{*}workbookPr")
        from_1904 = options is not None and options.get("date1904") in ("1", "true")
        start = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
        return start + datetime.timedelta(seconds=round(86400 * min(max(0, serial), 2_900_000)))

    @cached_property
    def _has_placeholders(self) -> bool:
        options = self._index.find("{*}calcPr")
        return options is not None and (
            (options.get("calcId"), options.get("fullCalcOnLoad")) == (_XLSXWRITER, "1")
            and self._index.find("{*}fileVersion") is not None
        )

    @cached_property
    def _strings(self) -> list[str]:
        strings: list[str] = []
        for part in self._package.linked(self._workbook, "sharedStrings"):
            for item in self._package.stream(part, "si"):
                strings.append(_string(item))
                check_size(len(strings))
        return strings

    @cached_property
    def _date_styles(self) -> set[str]:
        found: set[str] = set()
        for part in self._package.linked(self._workbook, "styles"):
            root: Any = self._package.tree(part)
            is_date = {str(number): True for number in _BUILT_IN_DATES} | {
                each.get("numFmtId"): _is_date_format(each.get("formatCode", ""))
                for each in children(root.find("{*}numFmts"), "numFmt")
            }
            styles = enumerate(children(root.find("{*}cellXfs"), "xf"))
            found |= {str(index) for index, each in styles if is_date.get(each.get("numFmtId"))}
        return found


@lru_cache(maxsize=64)
def _from_xml(text: str) -> str:
    return unescape(fromstring(f"<t>{text}</t>").text or "")


def _string(item: Element) -> str:
    """Plain or rich text, without the reading aids that Japanese text carries."""
    runs = [
        run if local(run.tag) == "t" else run.find("{*}t") for run in item if local(run.tag) in "tr"
    ]
    return unescape("".join(run.text or "" for run in runs if run is not None))


def _is_date_format(code: str) -> bool:
    bare = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General', "", code, flags=re.IGNORECASE)
    # A number with a bare unit after it, as in 0.0 m, is no date.
    return bool(re.search("[dmyhs]", bare, re.IGNORECASE)) and not re.match(r"[^dmyhs]*[0#?]", bare)
