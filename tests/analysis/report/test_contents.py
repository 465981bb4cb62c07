"""What a report holds, without a browser."""

import json
from html.parser import HTMLParser

import numpy as np
import pytest

import eccsim
from eccsim import InputError
from eccsim.analysis.report.contents import contents_of
from eccsim.analysis.report.sliders import sliders_of
from tests.analysis.datasets import from_counts, tracebacks, waterfalls
from tests.analysis.stores import command, write_store

HOSTILE = "</script><!--<script>alert(1)</script><img src=x onerror=alert(2)>$title"


class Parsed(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], {}
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if data.strip():
            self.texts[self.tags[-1][1].get("id") or self.tags[-1][0]] = data

    @property
    def contents(self):
        return json.loads(self.texts["contents"], parse_constant=pytest.fail)


def test_labels_and_the_title_add_no_element_and_nothing_is_linked(tmp_path):
    plain = Parsed(eccsim.report(waterfalls(), tmp_path / "plain.html"))
    page = Parsed(eccsim.report(waterfalls([HOSTILE]), tmp_path / "new" / "hostile.html", title=HOSTILE))
    assert page.tags == plain.tags
    assert page.texts["h1"] == page.contents["curves"][0]["constants"]["code"] == HOSTILE
    assert [own[key] for _, own in page.tags for key in ("src", "href") if key in own] == ["data:,"]


def test_the_command_reports_chosen_points_of_several_stores_and_not_their_folder(tmp_path):
    keys = {"code": [{"type": "hamming", "m": 3}], "decoder": [{"type": "min-sum", "iterations": [1, 2, 3]}]}
    awgn = write_store(
        tmp_path / "a.zarr", channel={"type": "awgn", "ebn0_db": [1, 2]}, stop={"frames": 99}, **keys
    )
    write_store(tmp_path / "b.zarr", channel={"type": "bsc", "p": 0.1}, stop={"frames": 50}, **keys)
    stores, output = (tmp_path / "a.zarr", tmp_path / "b.zarr"), tmp_path / "r.html"
    assert command("report --where iterations=1,3 -o", output, *stores).exit_code == 0
    contents = Parsed(output).contents
    assert [(one["name"], one["axis"], one["stop"]["max_frames"]) for one in contents["stores"]] == [
        ("a.zarr", "ebn0_db", 99),
        ("b.zarr", "p", 50),
    ]
    assert contents["sliders"] == [{"name": "decoder_iterations", "title": "iterations", "values": [1, 3]}]
    assert contents["curves"][1]["points"]["ber_high"] == awgn["ber_high"].values[0, 2].tolist()
    for path in output, eccsim.report([awgn, awgn], tmp_path / "s.html"):
        assert str(tmp_path) not in path.read_text(encoding="utf-8")


def test_skipped_points_are_left_out_and_huge_counts_keep_their_digits():
    dataset = from_counts(
        [2**53 + 1, 10, 10], 1, [3, 1, 2], axis="jitter", channel="mine:Mine", bits=1, burst=1
    )
    dataset.attrs["axis"] = "jitter"
    dataset["status"].values[0, 0, 2] = "skipped"
    points = contents_of({"": dataset})["curves"][0]["points"]
    assert (points["jitter"], points["frames"]) == ([1, 3], [10, str(2**53 + 1)])


def test_a_point_that_has_not_run_has_no_rate():
    dataset = waterfalls()
    dataset["fer"].values[0, 0, -1] = np.nan
    assert contents_of({"": dataset})["curves"][0]["points"]["fer"][-1] is None


def curve(decoder, kind="min-sum", **parameters):
    keys = {f"decoder_{key}": value for key, value in parameters.items()}
    return {"code": "c", "code_type": "ldpc", "decoder": decoder, "decoder_type": kind, **keys}


def test_a_reference_is_not_on_the_sliders_of_a_grid():
    grid = [curve(f"ms(iterations={count})", iterations=count) for count in (20, 5, 100)]
    sliders, places = sliders_of([*grid, curve("flip", "bit-flip", iterations=25)])
    assert [slider["values"] for slider in sliders] == [[5, 20, 100]]
    assert [place["positions"].get("decoder_iterations") for place in places] == [1, 0, 2, None]


def test_entries_with_names_of_their_own_slide_along_what_tells_them_apart():
    curves = [curve("quick", iterations=5, scale=1), curve("slow", iterations=50, scale=0.8)]
    sliders, places = sliders_of(curves)
    assert [slider["name"] for slider in sliders] == ["decoder_iterations"]
    assert {place["families"]["decoder"] for place in places} == {"min-sum"}


@pytest.mark.parametrize(
    ("dataset", "name", "reason"),
    [
        (waterfalls(), "report.png", "must end in .html"),
        (waterfalls(), ".", "this is a folder"),
        ([], "r.html", "no dataset"),
        ("results/a.zarr", "r.html", "expected a Dataset"),
        (from_counts(0, 0, [1]), "r.html", "no point"),
        (waterfalls().sel(code="c", drop=True), "r.html", "without drop=True"),
        (eccsim.surface(tracebacks(), "traceback"), "r.html", "makes its own sliders"),
    ],
)
def test_what_cannot_be_reported_gets_the_reason_and_no_file(tmp_path, dataset, name, reason):
    with pytest.raises(InputError, match=reason):
        eccsim.report(dataset, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_slider_holds_a_nominal_rate():
    curves = [
        {"code": f"nr(k={k},rate={rate})", "decoder": "d", "code_k": k, "code_rate": k / n}
        for k, rate, n in [(41, "1/3", 124), (41, "3/4", 56), (100, "1/3", 300), (100, "3/4", 134)]
    ]
    assert [slider["values"] for slider in sliders_of(curves)[0]] == [[41, 100], ["1/3", "3/4"]]
