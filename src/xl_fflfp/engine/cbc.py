"""CBC, as a process, on a model built and written by PuLP.

We start it ourselves. PuLP's own call splits its command at spaces in the temporary folder's
path, reads back only 8 digits, and leaves the process running after Ctrl-C.
"""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from ..corners import Flags, Floats
from . import pulp_model
from .backend import FEASIBILITY, INTEGRALITY, CannotRun, Claim
from .program import Region

# How long CBC may overrun its own time limit, to write out its best plan, before it is killed.
_GRACE_SECONDS = 2.0
# CBC also says "Stopped" of numerical trouble, so only our own clock tells that time ran out.
_NEARLY = 0.9
# With integers that have no upper bound CBC can branch for ever where HiGHS ends at once.
_MOST_NODES = 50_000


class Cbc:
    def maximise(
        self, region: Region, cost: Floats, seconds: float, careful: bool, start: Floats | None
    ) -> Claim:
        began = time.monotonic()
        # PuLP writes the columns in the order of their names.
        columns = [f"x{column:07d}" for column in range(region.width)]
        rows = [f"r{row}" for row in range(region.height)]
        problem = pulp_model.build(region, -cost, columns, rows, maximise=False)
        try:
            with tempfile.TemporaryDirectory(prefix="fflfp") as name:
                folder = Path(name)
                problem.writeMPS(str(folder / "model.mps"))
                left = seconds - (time.monotonic() - began)
                if left <= 0:
                    return Claim("limit")
                early = _run(folder, _options(region, left, careful), left)
                expired = time.monotonic() - began >= _NEARLY * seconds
                return early or _read(folder, region, expired)
        except (OSError, ValueError, IndexError) as error:
            raise CannotRun(f"it could not run: {error}") from None


def _options(region: Region, seconds: float, careful: bool) -> list[str]:
    options = f"-primalT {FEASIBILITY} -dualT {FEASIBILITY}"
    if seconds < np.inf:
        options += f" -timeMode elapsed -seconds {seconds:.3f}"
    if careful:
        options += " -presolve off"
    if region.integer.any():
        options += f" -integerT {INTEGRALITY} -ratioGap 0 -allowableGap 0 -increment {FEASIBILITY}"
        options += " -preprocess off -cuts off -heuristics off" if careful else " -preprocess off"
        if np.isinf(region.upper[region.integer]).any():
            options += f" -maxNodes {_MOST_NODES}"
        options += " -solve"
    else:
        options += " -primalSimplex" if careful else " -dualSimplex"
        options += " -basisOut basis"
    return f"{options} -solution status -saveSolution values".split()


def _run(folder: Path, options: list[str], seconds: float) -> Claim | None:
    """None if CBC left a solution to read. It is killed on any exception, Ctrl-C included."""
    command = [pulp_model.cbc_path(), "model.mps", *options]
    patience = seconds + _GRACE_SECONDS if seconds < 1e6 else None
    with subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as process:
        try:
            process.communicate(timeout=patience)
        except subprocess.TimeoutExpired:
            return Claim("limit")
        finally:
            process.kill()
            process.wait()
    if not process.returncode:
        return None
    # CBC 2.10 crashes while writing the solution of a MIP that bound tightening found infeasible.
    # That is safe to pass on as a claim, because such a claim needs a second opinion.
    if "-solve" in options:
        return Claim("none")
    raise CannotRun(f"it crashed with exit code {process.returncode}")


def _read(folder: Path, region: Region, expired: bool) -> Claim:
    with (folder / "status").open() as file:
        status = file.readline()
    whole = region.integer.any()
    stopped = status.startswith("Stopped on time") or (expired and status.startswith("Stopped"))
    if whole and not stopped and status.startswith("Stopped on iterations"):
        raise CannotRun("its search over whole numbers did not end")
    if not (stopped or status.startswith("Optimal")):
        return Claim("none")
    # Two 32-bit sizes, then doubles: objective, row values, duals, column values, reduced costs.
    numbers = np.frombuffer((folder / "values").read_bytes(), np.float64, offset=16)
    duals = numbers[region.height : 2 * region.height]
    point = numbers[2 * region.height : 2 * region.height + region.width]
    if len(point) != region.width:
        raise ValueError("its solution file is incomplete")
    if stopped:
        return Claim("limit", point if whole and "no integer solution" not in status else None)
    if whole:
        return Claim("optimal", point)
    return Claim("optimal", point, -duals, *_basis(folder / "basis", region))


def _basis(path: Path, region: Region) -> tuple[Flags, Flags]:
    """An MPS basis lists each basic column beside a row that is not basic."""
    columns, rows = np.zeros(region.width, bool), np.ones(region.height, bool)
    for line in path.read_text().splitlines():
        if line.startswith((" XU", " XL")):
            _, column, row, *_ = line.split()
            columns[int(column[1:])], rows[int(row[1:])] = True, False
    return columns, rows
