from .checking import check
from .errors import ModelError, SolverError
from .model import Model
from .solving import compare, solve
from .trapezoid import Trapezoid
