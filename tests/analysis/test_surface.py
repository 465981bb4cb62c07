import numpy as np
import pytest

from eccsim import InputError, surface
from tests.analysis.datasets import tracebacks, waterfalls


def test_every_cell_keeps_its_counts():
    dataset = tracebacks(lengths=(32, 8, 128), codes=("a", "b"))
    found = surface(dataset, "traceback")
    assert found["ber"].dims == ("code", "decoder", "traceback", "ebn0_db")
    assert found["traceback"].values.tolist() == [8, 32, 128]
    assert found["decoder_output"].values.tolist() == ["best", "fixed"]
    for output in ("best", "fixed"):
        for length in (8, 32, 128):
            cell = found["frames"].sel(decoder=f"soft(output={output})", traceback=length)
            assert (
                cell.values
                == dataset["frames"].sel(decoder=f"soft(output={output},traceback={length})").values
            ).all()


def test_a_text_parameter_and_a_selection():
    found = surface(tracebacks().sel(code="k7", ebn0_db=3), "decoder_output")
    assert dict(found["ber"].sizes) == {"decoder": 3, "decoder_output": 2}
    assert found["decoder"].values.tolist() == [f"soft(traceback={length})" for length in (8, 16, 32)]


def test_a_combination_that_was_not_swept_is_unused():
    found = surface(tracebacks().isel(decoder=slice(5)), "traceback")
    cell = found.sel(code="k7", decoder="soft(output=fixed)", traceback=32, ebn0_db=0)
    assert (cell["status"].item(), cell["frames"].item()) == ("unused", 0)
    assert np.isnan(cell["ber"].item())
    assert found["frames"].dtype == np.int64


def test_separately_named_entries_join_and_those_without_the_parameter_are_left_out():
    dataset = waterfalls(decoders=["short", "majority", "long", "long again"])
    found = surface(dataset.assign_coords(decoder_traceback=("decoder", [8, np.nan, 64, 64])), "traceback")
    assert found["decoder"].values.tolist() == ["short / long", "long again"]
    assert (found["status"] != "unused").any(["code", "ebn0_db"]).values.tolist() == [
        [True, True],
        [False, True],
    ]


def test_the_length_and_the_rate_follow_a_parameter_of_the_code():
    dataset = waterfalls(codes=["rm(m=3,r=1)", "rm(m=4,r=1)"])
    found = surface(dataset.assign_coords(code_m=("code", [3.0, 4.0]), code_n=("code", [8, 16])), "m")
    assert found["code"].values.tolist() == ["rm(r=1)"]
    assert found["code_n"].sel(m=4).item() == 16


def test_an_unknown_parameter_lists_those_that_exist():
    with pytest.raises(InputError, match=r"trace.*decoder_output.*decoder_traceback"):
        surface(tracebacks(), "trace")
    with pytest.raises(InputError, match="write code_type or decoder_type"):
        surface(tracebacks(), "type")
    with pytest.raises(InputError, match="select more than one decoder"):
        surface(tracebacks().isel(decoder=0), "traceback")


def test_a_nominal_rate_joins_codes_whose_true_rates_differ():
    dataset = waterfalls(codes=[f"nr(k={k},rate={rate})" for k in (41, 100) for rate in ("1/3", "3/4")])
    k, n = np.array([41, 41, 100, 100]), np.array([124, 56, 300, 134])
    dataset = dataset.assign_coords(code_k=("code", k), code_n=("code", n), code_rate=("code", k / n))
    for first, second in ("k", "rate"), ("rate", "k"):
        found = surface(surface(dataset, first), second)
        assert (found["code"].values.tolist(), found["rate"].values.tolist()) == (["nr"], [1 / 3, 3 / 4])
        cell = found.sel(k=100, rate=0.75, code="nr")
        assert cell["code_rate"].item() == 100 / 134
        assert np.array_equal(cell["fer"], dataset["fer"][3])
    with pytest.raises(InputError, match="code_rate changes with the other parameter"):
        surface(surface(dataset, "k"), "code_rate")
