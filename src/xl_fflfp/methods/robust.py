"""The crisp plan that is feasible for all data in their alpha-cuts, with the best worst ratio."""

from contextlib import suppress
from dataclasses import replace

from ..engine.scaling import Units
from ..engine.solver import OutOfTime, Solver
from ..model import Model
from ..result import Result
from .fraction import Answer, Fraction
from .no_plan import no_plan_result
from .plans import audited_in_cut, plan_result
from .problem import cut_problem, model_units

_LEVELS = 1_000_000


def solve(model: Model, alpha: float, solver: Solver) -> Result:
    units = model_units(model)
    answer = guaranteed(model, alpha, units, solver)
    if answer.outcome.point is not None:
        audited = audited_in_cut(model, answer, alpha)
        return plan_result(model, answer, audited, "robust", solver.name)
    result = no_plan_result(model, answer, "robust", solver)
    if result.status == "infeasible":
        with suppress(OutOfTime):
            lowest = _lowest_alpha(model, alpha, units, solver)
            advice = (
                "No plan is safe at any alpha."
                if lowest is None
                else f"Or accept more risk: the lowest alpha with a plan is {lowest:g}."
            )
            return replace(result, message=f"{result.message} {advice}", lowest_alpha=lowest)
    return result


def answers(model: Model, alpha: float, solver: Solver) -> dict[str, Answer]:
    return {"robust": guaranteed(model, alpha, model_units(model), solver)}


def guaranteed(model: Model, alpha: float, units: Units, solver: Solver) -> Answer:
    fraction = Fraction(cut_problem(model, alpha, units), model.sense, solver)
    return fraction.cautiously(fraction.numerator[:1])


def _lowest_alpha(model: Model, alpha: float, units: Units, solver: Solver) -> float | None:
    """By bisection, rounded up to six decimals. Cuts are nested, so plans exist above it."""

    def has_plan(level: int) -> bool:
        problem = cut_problem(model, level / _LEVELS, units)
        return solver.is_feasible(problem.units.region(problem.region))

    solver.progress("looking for the lowest alpha with a plan")
    without, with_plan = int(alpha * _LEVELS), _LEVELS
    if not has_plan(with_plan):
        return None
    while with_plan - without > 1:
        middle = (without + with_plan) // 2
        without, with_plan = (without, middle) if has_plan(middle) else (middle, with_plan)
    return with_plan / _LEVELS
