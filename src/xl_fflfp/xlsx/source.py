"""A workbook file as a source of names and cells.

Libraries report a formula with no saved value as a blank, which we would read as 0. So the cells
are taken straight from the XML, in one pass over each sheet that a name points at.
"""

import datetime
import re
from functools import cached_property
from typing import Any
from xml.etree.ElementTree import Element

from ..errors import ModelError
from ..inputs import values
from ..workbook.areas import Area, column_number
from ..workbook.gather import check_size
from ..workbook.names import Definition, Grid
from . import tables
from .package import SAVE_AS, Package, children, local, relationship_id, unescape

_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59), *range(71, 82)}
# XlsxWriter cannot calculate. It saves 0 for each formula, and signs the file with this number.
_XLSXWRITER = "124519"
_PLACEHOLDER = values.Unreadable(values.UNSAVED_FORMULA.reason)


class FileSource:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.main = next(iter(package.linked("", "officeDocument")), "")
        if self.main.endswith(".bin"):
            raise ModelError(f"{package.title} is a binary (.xlsb) workbook. {SAVE_AS}")
        if not self.main or local((root := package.tree(self.main)).tag) != "workbook":
            raise package.not_a_workbook()
        self._root = root
        links = package.relationships(self.main)
        self.sheets = {
            unescape(sheet.get("name", "")): links.get(relationship_id(sheet))
            for sheet in children(root.find("{*}sheets"), "sheet")
        }
        self._merged: list[Area] = []
        self._calculated = False

    def sheet_names(self) -> list[str]:
        return list(self.sheets)

    def sheet_part(self, name: str) -> str | None:
        """None for a chart sheet and the like."""
        link = self.sheets[name]
        return link.part if link and link.kind == "worksheet" else None

    def definitions(self) -> list[Definition]:
        scopes = {str(index): name for index, name in enumerate(self.sheets)}
        return [
            Definition(
                each.get("name", ""),
                scopes.get(each.get("localSheetId")),
                unescape(each.text or ""),
            )
            for each in children(self._root.find("{*}definedNames"), "definedName")
        ]

    def evaluate(self, definition: Definition) -> Area | None:
        for sheet in self.sheets:
            for part in self.package.linked(self.sheet_part(sheet) or "none", "table"):
                if area := tables.resolve(definition.formula, sheet, self.package.tree(part)):
                    return area
        return None

    def merged(self, area: Area) -> list[Area]:
        return [each for each in self._merged if each.overlaps(area)]

    def read(self, areas: list[Area]) -> list[Grid]:
        grids: list[Grid] = [[] for _ in areas]
        for sheet in dict.fromkeys(area.sheet for area in areas):
            wanted = [pair for pair in zip(areas, grids, strict=True) if pair[0].sheet == sheet]
            try:
                self._read_sheet(sheet, wanted)
            except ModelError:
                raise
            except (ValueError, LookupError) as error:
                raise self.package.damaged(f"sheet {sheet}: {error}") from None
        if self._calculated:
            # Other formulas were given real values, so the zeros are real too.
            for row in (row for grid in grids for row in grid):
                row[:] = [0.0 if cell is _PLACEHOLDER else cell for cell in row]
        return grids

    def _read_sheet(self, sheet: str, wanted: list[tuple[Area, Grid]]) -> None:
        part = self.sheet_part(sheet)
        if part is None:
            return
        number = stored = 0
        for element in self.package.stream(part, "row", "mergeCell"):
            if local(element.tag) == "mergeCell":
                merged = Area.parse(sheet, element.get("ref", ""))
                if merged and any(merged.overlaps(area) for area, _ in wanted):
                    self._merged.append(merged)
                continue
            number = int(element.get("r") or number + 1)
            covering = [pair for pair in wanted if pair[0].top <= number <= pair[0].bottom]
            if not covering or not (cells := self._cells(element)):
                continue
            for area, grid in covering:
                row = list(map(cells.get, range(area.left, area.right + 1)))
                if row.count(None) == area.width:
                    continue
                gap = max(number - area.top + 1 - len(grid), 0)
                check_size(stored := stored + gap * max(area.width - 2, 1))
                grid += [[None] * area.width] * gap
                grid[number - area.top] = row

    def _cells(self, row: Element) -> dict[int, object]:
        """A row's filled cells, by column."""
        space = row.tag[:-3]
        value_tag, dates, column = space + "v", self._date_styles, 0
        cells: dict[int, object] = {}
        for cell in row:
            address = cell.get("r")
            column = column_number(address.rstrip("0123456789")) if address else column + 1
            if not len(cell):
                continue
            first, kind = cell[0], cell.get("t", "n")
            if kind == "n" and first.tag == value_tag and first.text and cell.get("s") not in dates:
                cells[column] = float(first.text)
            else:
                cells[column] = self._value(cell, kind, space)
        return cells

    def _value(self, cell: Element, kind: str, space: str) -> object:
        text, has_formula = cell.findtext(space + "v"), cell.find(space + "f") is not None
        if kind == "inlineStr" and (inline := cell.find(space + "is")) is not None:
            return _string(inline)
        if text is None or not (text or kind == "str"):
            return values.UNSAVED_FORMULA if has_formula else None
        if has_formula and self._has_placeholders:
            if (kind, text) == ("n", "0"):
                return _PLACEHOLDER
            self._calculated = True
        match kind:
            case "s":
                return self._strings[int(text)]
            case "b":
                return text.strip() in ("1", "true")
            case "e":
                return values.error_cell(text)
            case "d":
                return datetime.datetime.fromisoformat(text) if "-" in text else datetime.time()
            case "n":
                return (
                    self._date(float(text)) if cell.get("s") in self._date_styles else float(text)
                )
        return unescape(text)

    def _date(self, serial: float) -> datetime.datetime:
        options = self._root.find("{*}workbookPr")
        from_1904 = options is not None and options.get("date1904") in ("1", "true")
        start = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
        return start + datetime.timedelta(seconds=round(86400 * min(max(0, serial), 2_900_000)))

    @cached_property
    def _has_placeholders(self) -> bool:
        options = self._root.find("{*}calcPr")
        return options is not None and (
            (options.get("calcId"), options.get("fullCalcOnLoad")) == (_XLSXWRITER, "1")
            and self._root.find("{*}fileVersion") is not None
        )

    @cached_property
    def _strings(self) -> list[str]:
        strings: list[str] = []
        for part in self.package.linked(self.main, "sharedStrings"):
            for item in self.package.stream(part, "si"):
                strings.append(_string(item))
                check_size(len(strings))
        return strings

    @cached_property
    def _date_styles(self) -> set[str | None]:
        found: set[str | None] = set()
        for part in self.package.linked(self.main, "styles"):
            root: Any = self.package.tree(part)
            is_date = {str(number): True for number in _BUILT_IN_DATES} | {
                each.get("numFmtId"): _is_date_format(each.get("formatCode", ""))
                for each in children(root.find("{*}numFmts"), "numFmt")
            }
            styles = enumerate(children(root.find("{*}cellXfs"), "xf"))
            found |= {str(index) for index, each in styles if is_date.get(each.get("numFmtId"))}
        return found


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
