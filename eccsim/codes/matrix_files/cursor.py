"""Rows taken one by one, for the formats whose header says what must follow."""

from collections.abc import Iterator

from eccsim.errors import InputError
from eccsim.reading.numbers import Row


class Cursor:
    def __init__(self, rows: Iterator[Row], place: str) -> None:
        self._rows = rows
        self.last = Row(place, 1, [])
        self.next = next(rows, None)

    @property
    def place(self) -> str:
        return f"{self.last.place}: line {self.last.line}"

    def take(self, what: str, count: int | None = None) -> list[int]:
        """The next row's integers, which are `what`."""
        if self.next is None:
            raise self.error(f"the file ends here, before {what}; is it cut short?")
        self.last, self.next = self.next, next(self._rows, None)
        values = self.last.integers()
        if count is not None and len(values) != count:
            raise self.error(f"found {len(values):,} numbers, but expected {count:,}: {what}")
        return values

    def finish(self) -> None:
        if self.next is not None:
            raise self.next.error(
                "more numbers follow the end of the matrix; remove them, or mend the header"
            )

    def error(self, problem: str) -> InputError:
        """About the row taken last."""
        return self.last.error(problem)
