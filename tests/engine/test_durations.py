from datetime import timedelta

import pytest

from eccsim import InputError
from eccsim.engine.durations import format_duration, parse_duration


@pytest.mark.parametrize(
    ("given", "seconds"),
    [("90s", 90), ("10m", 600), ("1.5H", 5400), ("1d 2h", 93_600), (2.5, 2.5), (timedelta(minutes=1), 60)],
)
def test_durations_are_read(given, seconds):
    assert parse_duration(given, "--max-time") == seconds


@pytest.mark.parametrize("given", ["", "10", "-1s", "0m", "10ms", "1:30", "nan", True, float("nan")])
def test_other_things_are_refused(given):
    with pytest.raises(InputError, match=r"--max-time is .* such as 90s"):
        parse_duration(given, "--max-time")


def test_durations_are_written_in_two_units():
    written = [format_duration(seconds) for seconds in (0.2, 59.6, 3725, 90_000, 1e30)]
    assert written == ["0s", "1m00s", "1h02m", "1d01h", "years"]
