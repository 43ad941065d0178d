"""A small builder of linear and integer programmes, solved by HiGHS."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

import highspy
import numpy as np

_Status = highspy.HighsModelStatus


class LinearModel:
    """A minimisation over non-negative columns, with rows that are named by any key."""

    def __init__(self) -> None:
        self._columns: list[Mapping[Hashable, float]] = []
        self._limits: dict[Hashable, tuple[float, float]] = defaultdict(lambda: (-math.inf, 0))
        self.is_infeasible = self.is_optimal = False  # proven so by the last solve
        self.prices: dict[Hashable, float] = {}  # what one more unit of each row would have saved

    def add(self, entries: Mapping[Hashable, float]) -> None:
        """Add a column with these coefficients, by row."""
        self._columns.append(entries)

    def coefficients(self, weights: Mapping[Hashable, float]) -> list[float]:
        """Return the costs that minimise a weighted sum of rows."""
        return [
            sum(value * weights[row] for row, value in column.items() if row in weights)
            for column in self._columns
        ]

    def limit(self, row: Hashable, low: float = -math.inf, high: float = math.inf) -> None:
        """Bound a row's sum, which is otherwise at most zero."""
        self._limits[row] = low, high

    def solve(
        self, costs: Sequence[float], seconds: float, *, whole: bool = False
    ) -> list[float] | None:
        """Return the best values found for the columns in the time given, or None if none were."""
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        options: dict[str, float | str] = {
            "output_flag": False,
            "threads": 1,
            "time_limit": seconds,
            "mip_rel_gap": 0.0,
        }
        options |= {} if whole else {"solver": "ipm", "run_crossover": "off"}  # far faster here
        for name, value in options.items():
            highs.setOptionValue(name, value)
        keys = dict.fromkeys([*self._limits, *(row for column in self._columns for row in column)])
        highs.passModel(self._programme(list(keys), costs, whole))
        highs.run()
        solution = highs.getSolution()
        self.prices = {key: -dual for key, dual in zip(keys, solution.row_dual, strict=False)}
        self.is_infeasible = highs.getModelStatus() == _Status.kInfeasible
        self.is_optimal = highs.getModelStatus() == _Status.kOptimal
        has_values = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return list(solution.col_value) if has_values else None

    def _programme(
        self, keys: list[Hashable], costs: Sequence[float], whole: bool
    ) -> highspy.HighsLp:
        entries = [entry for column in self._columns for entry in column.items()]
        rows, count = {key: number for number, key in enumerate(keys)}, len(self._columns)
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = count, len(rows)
        model.col_cost_ = np.array(costs, float)
        model.col_lower_, model.col_upper_ = np.zeros(count), np.full(count, np.inf)
        model.row_lower_, model.row_upper_ = np.array([self._limits[key] for key in rows], float).T
        model.a_matrix_.start_ = np.cumsum([0, *map(len, self._columns)])
        model.a_matrix_.index_ = np.array([rows[row] for row, _value in entries])
        model.a_matrix_.value_ = np.array([value for _row, value in entries], float)
        if whole:
            model.integrality_ = [highspy.HighsVarType.kInteger] * count
        return model
