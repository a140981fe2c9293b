"""What the numbers of the iterations show: that no row is lost, and how many rows each has."""

from boxls.spec.errors import InputError

ONE_RUN = "a file holds one run, with a row for every iteration"


class Numbering:
    """Follows k from row to row. A code that prints at each coordinate may repeat it.

    Every iteration must then have as many rows, but for a print of the start before the first,
    and the last, which may be cut short or be printed again at the end.
    """

    def __init__(self, first: int) -> None:
        self.first = self.k = first
        self.first_repeat: tuple[int, int] | None = None  # its line, and k
        self._rows = 1  # of the current iteration
        self._rows_of_first = 0
        self._rows_of_others = set[int]()  # two sizes are enough to show that they differ

    def follow(self, k: int, line: int) -> None:
        if k == self.k:
            self._rows += 1
            self.first_repeat = self.first_repeat or (line, k)
            return
        if k != self.k + 1:
            remedy = "if that column is something else, give --column k="
            raise InputError(f"iteration {k} follows iteration {self.k}: {ONE_RUN}; {remedy}")
        if self.k == self.first:
            self._rows_of_first = self._rows
        elif len(self._rows_of_others) < 2:
            self._rows_of_others.add(self._rows)
        self.k, self._rows = k, 1

    @property
    def rows_per_iteration(self) -> int | None:
        """None if the iterations differ in it."""
        usual = max(self._rows_of_others, default=self._rows_of_first)
        is_regular = (
            len(self._rows_of_others) < 2
            and self._rows_of_first in (1, usual, usual + 1)
            and self._rows <= usual + 1
        )
        return usual if is_regular and usual else None

    @property
    def starts_twice(self) -> bool:
        """Whether a print of the start stands before a whole first iteration."""
        return self._rows_of_first - 1 == self.rows_per_iteration

    @property
    def ends_twice(self) -> bool:
        """Whether a closing print follows a whole last iteration."""
        return self._rows - 1 == self.rows_per_iteration
