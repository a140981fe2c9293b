"""The shapes of the checkers' arrays, for a stretch of K iterations in n coordinates.

Each is a `Numbers` whose number of axes is part of its type. A mask has the shape of what it picks.
"""

from typing import TypeAlias

import numpy as np

_Entry: TypeAlias = np.dtype[np.float64]

ByCoordinate: TypeAlias = np.ndarray[tuple[int], _Entry]  # (n,)
ByIteration: TypeAlias = np.ndarray[tuple[int], _Entry]  # (K,)
ByTrial: TypeAlias = np.ndarray[tuple[int], _Entry]  # one entry per evaluation, in order
BySearch: TypeAlias = np.ndarray[tuple[int, int], _Entry]  # (K, n), or (K, 1) if alike for all i
ByIterate: TypeAlias = np.ndarray[tuple[int, int], _Entry]  # (K + 1, n): x_k, and the last x_{k+1}
ByDirection: TypeAlias = np.ndarray[tuple[int, int, int], _Entry]  # (2, K, n): −e_i, then +e_i
