"""A workbook file as a source of names and cells."""

from ..errors import ModelError
from ..workbook.areas import Area
from ..workbook.gather import check_size, without_margin
from ..workbook.names import Definition, Grid
from . import tables
from .cells import PLACEHOLDER, CellReader
from .package import SAVE_AS, Package, children, local, relationship_id, unescape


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
        self._reader = CellReader(package, self.main, root)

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
        if self._reader.calculated:
            # Other formulas were given real values, so the zeros are real too.
            for row in (row for grid in grids for row in grid):
                row[:] = [0.0 if cell is PLACEHOLDER else cell for cell in row]
        return grids

    def _read_sheet(self, sheet: str, wanted: list[tuple[Area, Grid]]) -> None:
        """One pass, keeping only the cells that are wanted."""
        part = self.sheet_part(sheet)
        if part is None:
            return
        spans = [(a.top, a.bottom, range(a.left, a.right + 1), grid) for a, grid in wanted]
        merged: list[str] = []
        stored = 0
        for number, cells in self._reader.rows(part, merged):
            for top, bottom, columns, grid in spans:
                if not top <= number <= bottom or cells.keys().isdisjoint(columns):
                    continue
                gap = max(number - top + 1 - len(grid), 0)
                check_size(stored := stored + gap * without_margin(len(columns)))
                grid += [[None] * len(columns)] * gap
                grid[number - top] = list(map(cells.get, columns))
        self._merged += filter(None, (Area.parse(sheet, address) for address in merged))
