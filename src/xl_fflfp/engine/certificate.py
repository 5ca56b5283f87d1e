"""Proves an LP solution optimal from its duals, or declines to. No solver is taken at its word.

Every test is relative to the terms involved, so that no choice of units can hide an error. A
solution that passes is exactly optimal for data changed by at most the tolerance, term by term.
"""

from dataclasses import dataclass

import numpy as np

from ..corners import Flags, Floats
from .backend import Claim
from .program import Region

STRICT = 1e-8
LOOSE = 5e-7
# A reduced cost this small beside its own terms is a tie.
_TIE = 1e-9
# Entries of a scaled solution below these sizes are tried as zero: rounding leaves such dust.
_DUST = (1e-9, 1e-12, 0.0, 1e-7)


@dataclass(frozen=True)
class Optimum:
    """A proven optimum. Every optimal point keeps the marked columns and rows at their bounds.

    `row_side` is +1 for a row held at its upper side, -1 at its lower, and 0 if it may move.
    """

    point: Floats
    duals: Floats
    held_columns: Flags
    row_side: Floats
    unique: bool


def certify(
    region: Region, cost: Floats, cost_size: Floats, claim: Claim, tolerance: float
) -> Optimum | None:
    """`cost_size` is the size of the terms that each cost was computed from."""
    assert claim.point is not None
    assert claim.duals is not None
    if not (np.isfinite(claim.point).all() and np.isfinite(claim.duals).all()):
        return None
    for dust in _DUST:
        point = _snapped(region, claim.point, dust)
        above, below = row_excess(region, point)
        if max(above.max(initial=0), below.max(initial=0)) > tolerance:
            continue
        # Only a row that binds may carry a price.
        binds = np.where(claim.duals > 0, above, below) >= -tolerance
        for dual_dust in _DUST:
            duals = np.where(binds & (abs(claim.duals) > dual_dust), claim.duals, 0.0)
            charges = region.values * duals[region.rows]
            reduced = cost - region.by_column(charges)
            size = cost_size + region.by_column(abs(charges))
            at_bound = point == np.where(reduced > 0, region.upper, region.lower)
            if (at_bound | (abs(reduced) <= tolerance * size)).all():
                held = at_bound & (abs(reduced) > _TIE * size)
                priced = abs(charges) > _TIE * size[region.columns]
                side = np.sign(duals) * (region.by_row(priced.astype(float)) > 0)
                return Optimum(point, duals, held, side, _is_unique(region, claim, held, side))
    return None


def row_excess(region: Region, point: Floats) -> tuple[Floats, Floats]:
    """How far each row is above its upper side, and below its lower, as a share of its terms."""
    terms = region.values * point[region.columns]
    activity, size = region.by_row(terms), region.by_row(abs(terms))

    def share(side: Floats, sign: int) -> Floats:
        finite = np.isfinite(side)
        bound = np.where(finite, side, 0.0)
        scale = np.maximum(np.maximum(size, abs(bound)), np.finfo(float).tiny)
        return np.where(finite, sign * (activity - bound) / scale, -1.0)

    return share(region.row_upper, 1), share(region.row_lower, -1)


def _snapped(region: Region, point: Floats, dust: float) -> Floats:
    point = np.clip(point, region.lower, region.upper)
    # A bound comes back from a solver's file with its last digits changed.
    for bound in (region.upper, region.lower):
        near = abs(point - bound) <= np.maximum(dust * (bound == 0), 1e-11 * abs(point))
        point = np.where(near, bound, point)
    return point


def _is_unique(region: Region, claim: Claim, held: Flags, side: Floats) -> bool:
    """Whether everything outside the basis is held, which leaves the basis one solution."""
    columns, rows = claim.basic_columns, claim.basic_rows
    if columns is None or rows is None or columns.sum() + rows.sum() != region.height:
        return False
    return bool(
        (columns | held | (region.lower == region.upper)).all()
        and (rows | (side != 0) | (region.row_lower == region.row_upper)).all()
    )
