"""Ratio programs with integer columns, by Dinkelbach's iteration on x.

Each MIP proposes values for the integers. What they are worth is then computed exactly: by
arithmetic, or by a continuous solve with those integers fixed.
"""

from dataclasses import replace

import numpy as np

from ..corners import Floats
from ..errors import SolverError
from . import charnes_cooper, continuous
from .dinkelbach import gap
from .program import Affine, Outcome, RatioProgram, Region, outcome_at
from .scaling import typical
from .solver import OutOfTime, Solver


class _Unbounded(Exception):
    pass


def maximise(program: RatioProgram, solver: Solver) -> Outcome:
    search = _Search(program, solver)
    try:
        return search.run()
    except _Unbounded:
        return Outcome("unbounded")
    except OutOfTime as stop:
        points = [point for point in (search.point, stop.point) if point is not None]
        found = [outcome_at(program, each) for each in points if program.denominator.sign(each) > 0]
        best = max(found, key=lambda each: each.values, default=Outcome("limit"))
        return replace(best, status="limit")


def flat_direction(program: RatioProgram, solver: Solver) -> Floats | None:
    """A direction that raises the first numerator and leaves the denominator as it is."""
    below, above = program.denominator.coefficients, program.numerators[0].coefficients
    level = program.region.with_row(below / typical(below), 0.0, 0.0)
    return solver.improving_direction(level, above, abs(above))


class _Search:
    """`best` is the best outcome so far, maybe a limit; `point` is the best plan behind it."""

    def __init__(self, program: RatioProgram, solver: Solver) -> None:
        self.program, self.solver = program, solver
        self.region = _with_positive(program.region, program.denominator)
        self.pure = bool(program.region.integer.all())
        self.rounding = 1e-12 if self.pure else 1e-9
        self.best = Outcome("infeasible")
        self.point: Floats | None = None

    def run(self) -> Outcome:
        program, solver = self.program, self.solver
        first = replace(program, numerators=program.numerators[:1], spread=None)
        bound = continuous.maximise(replace(first, region=self.region.relaxed()), solver)
        cost = np.zeros(self.region.width)
        if bound.status == "optimal":
            cost = gap(program.numerators[0], program.denominator, bound.values[0])[0].coefficients
        point = solver.maximise_whole(self.region, cost)
        if point is None:
            return Outcome("zero" if solver.is_feasible(program.region) else "infeasible")
        self._adopt(self._worth(point), point)
        if np.isinf(self.region.upper).any():
            self._consider_directions()
            # What no real point reaches, no whole one does.
            if bound.status == self.best.status == "not_attained":
                return self.best

        for stage, numerator in enumerate(program.numerators):
            solver.progress(f"stage {stage + 1} of {len(program.numerators)}, in whole numbers")
            if not self._raise(stage, numerator):
                return self.best
            self._hold(gap(numerator, program.denominator, self.best.values[stage])[0], numerator)
            if solver.shortcuts and stage + 1 < len(program.numerators):
                self._fix_if_settled(numerator)
        for least in (program.denominator, program.spread):
            if least and (least.coefficients.any() or self.best.point is None):
                if not self._lower(least):
                    return self.best
                self._hold(Affine(-least.coefficients, self._level(least)), least)
        return self.best

    def _consider_directions(self) -> None:
        """Start at or above the best ray's ratio, so that no MIP is unbounded."""
        if flat_direction(self.program, self.solver) is not None:
            raise _Unbounded
        ray = charnes_cooper.maximise(self.program, self.solver, False, directions_only=True)
        for limit, value in zip(ray.values, self.best.values, strict=False):
            if abs(limit - value) > 1e-9 * max(abs(limit), abs(value)):
                if limit > value:
                    self.best = ray
                return

    def _raise(self, stage: int, numerator: Affine) -> bool:
        """Maximise one ratio. False if no plan reaches the limits so far."""
        denominator = self.program.denominator
        while True:
            ratio = self.best.values[stage]
            cost = gap(numerator, denominator, ratio)[0].coefficients
            point = self.solver.maximise_whole(self.region, cost, self.best.point)
            if point is None:
                return False
            found = self._worth(point)
            noise = self.rounding * numerator.size(point) / denominator(point)
            if found.values[stage] <= ratio + noise:
                return self.best.point is not None or found.values[stage] >= ratio - noise
            self._check_ties(found, point, stage)
            self._adopt(found, point)

    def _lower(self, least: Affine) -> bool:
        """Break ties by the least value of `least`. False if no plan reaches the limits."""
        point = self.solver.maximise_whole(self.region, -least.coefficients, self.best.point)
        if point is None:
            return False
        found = self._worth(point)
        if found.point is None:
            return self.best.point is not None
        if self.best.point is None or least(found.point) < least(self.best.point):
            self._check_ties(found, point, len(found.values))
            self._adopt(found, point)
        return True

    def _fix_if_settled(self, numerator: Affine) -> None:
        """Fix this stage's integers if its optima all agree on them, which shrinks later stages.

        They agree if the incumbent is both the least and the greatest optimum under irregular
        weights. Two different sets of whole numbers are all but certain to weigh differently.
        """
        region, point = self.region, self.best.point
        mentioned = (numerator.coefficients != 0) | (self.program.denominator.coefficients != 0)
        chosen = mentioned & region.integer & (region.lower < region.upper)
        if point is None or not chosen.any():
            return
        weights = chosen * np.random.default_rng(0).uniform(1, 2, region.width)
        if self.solver.improving_direction(region, weights, weights) is not None:
            return
        for cost in (weights, -weights):
            other = self.solver.maximise_whole(region, cost, point)
            if other is None or (other != point)[chosen].any():
                return
        self.region = replace(
            region,
            lower=np.where(chosen, point, region.lower),
            upper=np.where(chosen, point, region.upper),
        )

    def _level(self, least: Affine) -> float:
        assert self.best.point is not None
        return float(least.coefficients @ self.best.point)

    def _hold(self, kept: Affine, source: Affine) -> None:
        """Add the row `kept` >= 0, with room for rounding only."""
        assert self.point is not None
        unit = abs(kept.coefficients).max() or abs(kept.constant)
        if unit:
            side = -kept.constant - self.rounding * source.size(self.point)
            self.region = self.region.with_row(kept.coefficients / unit, side / unit, np.inf)

    def _adopt(self, found: Outcome, proposed: Floats) -> None:
        self.best, self.point = found, proposed if found.point is None else found.point

    def _check_ties(self, found: Outcome, point: Floats, stages: int) -> None:
        below = self.program.denominator(point)
        for stage, numerator in enumerate(self.program.numerators[:stages]):
            if found.values[stage] < self.best.values[stage] - 1e-7 * numerator.size(point) / below:
                raise SolverError("it gave up an earlier stage's optimum")

    def _worth(self, point: Floats) -> Outcome:
        program, region = self.program, self.program.region
        if program.denominator.sign(point) <= 0:
            raise SolverError("it proposed a plan whose denominator is zero")
        if self.pure:
            return outcome_at(program, point)
        fixed = replace(
            region.relaxed(),
            lower=np.where(region.integer, point, region.lower),
            upper=np.where(region.integer, point, region.upper),
        )
        found = continuous.maximise(replace(program, region=fixed), self.solver)
        if found.status == "unbounded":
            raise _Unbounded
        if not found.values:
            raise SolverError("it proposed whole numbers that no plan can complete")
        exact = None if found.point is None else np.where(region.integer, point, found.point)
        return replace(found, point=exact, prices=None)


def _with_positive(region: Region, denominator: Affine) -> Region:
    """The region less the points whose denominator is zero, which have no ratio."""
    if denominator.least_within_bounds(region) > 0:
        return region
    terms = denominator.coefficients
    if denominator.constant == 0 and (terms >= 0).all() and region.integer[terms > 0].all():
        return region.with_row((terms > 0).astype(float), 1.0, np.inf)
    unit = typical(terms)
    return region.with_row(terms / unit, 1e-5 - denominator.constant / unit, np.inf)
