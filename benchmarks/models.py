"""Seeded production models: non-negative data spread by 15%, <= rows, a fixed cost of 40 n."""

import numpy as np

from xl_fflfp import Model
from xl_fflfp.corners import Floats


def production(width: int, height: int, density: float = 1.0, plants: int = 1) -> Model:
    """`plants` separate copies of the shape, each with its own data, under one shared ratio."""
    random = np.random.default_rng(2026)

    def fuzzy(centres: Floats) -> Floats:
        return centres[:, None] * np.sort(random.uniform(0.85, 1.15, (len(centres), 4)), axis=1)

    rows, columns = [], []
    for plant in range(plants):
        used = random.random((height, width)) < density
        used[random.integers(0, height, width), np.arange(width)] = True
        row, column = np.nonzero(used)
        rows.append(row + plant * height)
        columns.append(column + plant * width)
    term_rows, term_columns = np.concatenate(rows), np.concatenate(columns)
    width, height = width * plants, height * plants
    terms = random.uniform(1, 10, len(term_rows))
    capacity = 5 * np.bincount(term_rows, terms, height) * random.uniform(0.5, 1.5, height)
    return Model(
        variables=tuple(f"Product {index + 1}" for index in range(width)),
        numerator=fuzzy(random.uniform(10, 50, width)),
        denominator=fuzzy(random.uniform(5, 20, width)),
        numerator_constant=np.zeros(4),
        denominator_constant=fuzzy(np.array([40.0 * width]))[0],
        types=("continuous",) * width,
        lower=np.zeros(width),
        upper=np.full(width, np.inf),
        constraints=tuple(f"Resource {index + 1}" for index in range(height)),
        relations=("<=",) * height,
        rhs=fuzzy(capacity),
        term_rows=term_rows,
        term_columns=term_columns,
        term_values=fuzzy(terms),
    )
