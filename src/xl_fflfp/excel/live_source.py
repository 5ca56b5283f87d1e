"""A workbook that is open in Excel, saved or not, as a source of names and cells."""

from contextlib import suppress
from typing import Any

from ..errors import MOST_FAULTS
from ..workbook.areas import Area
from ..workbook.gather import check_size, without_margin
from ..workbook.names import PREFIX, Definition, Grid
from . import native


class LiveSource:
    def __init__(self, book: Any) -> None:
        self.book = book
        self._names: dict[Definition, Any] = {}

    def sheet_names(self) -> list[str]:
        return [sheet.name for sheet in self.book.sheets]

    def cells(self, area: Area) -> Any:
        return self.book.sheets[area.sheet].range(area.address())

    def definitions(self) -> list[Definition]:
        """Ours only. Merely looking at another's broken or hidden name can raise."""
        self._names, names = {}, self.book.names
        for index in range(len(names)):
            try:
                item = names[index]
                scope, _, name = item.name.rpartition("!")
            except Exception:
                continue
            if name.casefold().startswith(PREFIX):
                sheet = scope[1:-1].replace("''", "'") if scope.startswith("'") else scope
                formula = item.refers_to.removeprefix("=")
                self._names[Definition(name, sheet or None, formula)] = item
        return list(self._names)

    def evaluate(self, definition: Definition) -> Area | None:
        with suppress(Exception):
            cells = self._names[definition].refers_to_range
            if cells.sheet.book.name == self.book.name:
                return Area.parse(cells.sheet.name, cells.address)
        return None

    def repoint(self, definition: Definition, area: Area) -> None:
        self._names[definition].refers_to = f"={area.reference}"

    def read(self, areas: list[Area]) -> list[Grid]:
        """Only the used part of a sheet is fetched, however far a name reaches."""
        ends = {}
        for sheet in {area.sheet for area in areas}:
            last = self.book.sheets[sheet].used_range.last_cell
            ends[sheet] = last.row, last.column
        return [self._read_up_to(area, *ends[area.sheet]) for area in areas]

    def _read_up_to(self, area: Area, bottom: int, right: int) -> Grid:
        height = min(area.bottom, bottom) - area.top + 1
        width = min(area.right, right) - area.left + 1
        if min(height, width) < 1:
            return []
        check_size(height * without_margin(area.width))
        rows = native.read(self.cells(area.part(0, 0, height, width)))
        return [row + [None] * (area.width - width) for row in rows]

    def merged(self, area: Area) -> list[Area]:
        """Excel says only whether a range has none, some or all merged, so we halve it."""
        found: list[Area] = []
        pending = [area]
        while pending and len(found) < MOST_FAULTS:
            part = pending.pop()
            state = self.cells(part).merge_cells
            if state is False:
                continue
            if state is True or part.height * part.width == 1:
                whole = Area.parse(area.sheet, self.cells(part.part(0, 0)).merge_area.address)
                found += [whole] if whole and state is True and whole not in found else []
            elif part.height > 1:
                half = part.height // 2
                pending += [
                    part.part(half, 0, part.height - half, part.width),
                    part.part(0, 0, half, part.width),
                ]
            else:
                half = part.width // 2
                pending += [part.part(0, half, 1, part.width - half), part.part(0, 0, 1, half)]
        return found

    def select(self, area: Area) -> None:
        """A courtesy, which a hidden or protected sheet may refuse."""
        with suppress(Exception):
            # Sheet.activate also wants the foreground window, and raises if Windows says no.
            self.book.sheets[area.sheet].impl.activate()
            self.cells(area).select()
