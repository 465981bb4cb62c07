import pytest

from eccsim.reading.doubts import InputWarning, collected, warn
from eccsim.reading.validation import at


def test_a_warning_gets_its_place_and_is_given_once():
    with collected() as found, at("sweep.toml"):
        for key in "aab":
            with at(key):
                warn("doubtful")
    assert found == ["sweep.toml: a: doubtful", "sweep.toml: b: doubtful"]


def test_a_warning_that_nobody_collects_is_one_of_python():
    with pytest.warns(InputWarning, match=r"^file: doubtful$"), at("file"):
        warn("doubtful")
