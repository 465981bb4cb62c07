"""The report, driven in a real browser."""

import csv
import io

import numpy as np
import pytest

import eccsim
from tests.analysis.datasets import from_counts, tracebacks, weighted
from tests.analysis.report.browser import chromium
from tests.analysis.stores import command, write_store

pytestmark = pytest.mark.services

HOSTILE = (
    '=1+1,"</script><script>window.taken=1</script><img src=x onerror=window.taken=1>'
    '<a href="x">a</a><b>b</b>&amp;$x^2$%{y}ü'
)
RIGHT, HOME = "\ue014", "\ue011"
"""WebDriver's keys."""
SCALES, OFFSETS = [0.5, 0.75, 1], [0, 0.5, 1]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("browser")) as page:
        yield page


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    store = tmp_path_factory.mktemp("report") / "grid.zarr"
    write_store(
        store,
        seed=2**62 + 1,
        channel={"type": "awgn", "ebn0_db": [1, 3, 5, 9]},
        stop={"frame_errors": 50, "max_frames": 3000},
        code=[{"name": "c", "type": "ldpc", "n": 96, "column_weight": 3, "row_weight": 6}],
        decoder=[
            {"name": HOSTILE, "type": "bit-flip"},
            {"name": f"@{HOSTILE}", "type": "min-sum", "scale": SCALES, "offset": OFFSETS},
        ],
    )
    assert command("report -o", store.with_suffix(".html"), store, "--title", HOSTILE).exit_code == 0
    return store


@pytest.fixture
def page(browser, store):
    browser.open(store.with_suffix(".html"))
    return browser


def lines(page):
    return [trace["y"][:-1] for trace in page.traces()[0] if "lines" in trace["mode"]]


def rates(dataset, metric="ber"):
    return [[rate or None for rate in curve] for curve in dataset[metric].values[0].tolist()]


def test_a_hostile_label_stays_text_everywhere_and_nothing_is_fetched(page, store):
    assert page.driver.title == page.texts("h1")[0] == page.texts("#legend label")[0] == HOSTILE
    assert page.hover(page.find("#curves .point")[2])[0] == HOSTILE
    page.tab("heat-maps")
    assert page.texts("#heat-maps h3") == [f"c, @{HOSTILE}"]
    assert page.hover(page.find("#heat-maps .point")[-1])[0].startswith(f"@{HOSTILE}(")
    for tab in "table", "definition":
        page.tab(tab)
        assert HOSTILE in page.texts(f"#{tab} td")
    assert page.script("return window.taken") is None
    assert page.find("img, main a[href], td b") == []
    fetched = [address for address in page.requests() if not address.startswith(("data:", "blob:"))]
    assert fetched == [store.with_suffix(".html").as_uri()]


def test_the_curves_and_their_bars_are_the_stores(page, store):
    dataset = eccsim.open(store)
    assert lines(page) == rates(dataset)
    page.press("#metric", "Frame")
    assert lines(page) == rates(dataset, "fer")
    first, point = page.traces()[0][0], dataset.isel(code=0, decoder=0, ebn0_db=1)
    assert first["y"][1] + first["error_y"]["array"][1] == pytest.approx(point["fer_high"].item())
    assert first["y"][1] - first["error_y"]["arrayminus"][1] == pytest.approx(point["fer_low"].item())
    assert page.find("#curves .errorbar path")
    page.click("#options [type=checkbox]")
    assert not page.find("#curves .errorbar path")


def test_hovering_gives_counts_and_intervals(page, store):
    point = eccsim.open(store).isel(code=0, decoder=0, ebn0_db=2)
    fer, low, high = (
        f"{point[name].item():.2e}".replace("e-0", "e-") for name in ("fer", "fer_low", "fer_high")
    )
    told = page.hover(page.find("#curves .point")[2])
    assert {"ebn0_db = 5", f"FER {fer} (95%: {low} to {high})"} <= set(told)
    assert f"50 errors in {point['frames'].item():,} frames" in told


def test_sliders_boxes_and_the_search_choose_curves(page, store):
    dataset = eccsim.open(store)
    scale = "return document.querySelector('#curves .plot').layout.yaxis.range"
    before = page.script(scale)
    page.press("[name=decoder_scale]", RIGHT)
    slid = dataset.isel(decoder=(dataset["decoder_scale"] == 0.75) | (dataset["decoder"] == HOSTILE))
    assert lines(page) == rates(slid)
    assert page.script(scale) == before
    page.click("#legend input", 1)
    assert lines(page) == rates(slid.isel(decoder=[0, 2, 3]))
    page.press("#search", "offset=1")
    assert lines(page) == rates(slid.isel(decoder=[3]))
    page.click("#none")
    assert (page.traces(), page.texts("#note")) == ([], ["No curve is chosen."])


def test_a_heat_map_has_the_stores_rates_and_a_star_on_the_lowest(page, store):
    page.tab("heat-maps")
    page.press("#across", "scale")
    page.press("[name=axis-0]", HOME, RIGHT)
    grid = eccsim.surface(eccsim.surface(eccsim.open(store), "scale"), "offset")["ber"].sel(ebn0_db=3)
    expected = grid.squeeze().transpose("offset", "scale").values
    cells, *_, star = page.traces("heat-maps")[0]
    np.testing.assert_allclose(10 ** np.array(cells["z"]), expected)
    assert (*star["y"], *star["x"]) == np.unravel_index(expected.argmin(), expected.shape)
    page.press("#across", "ebn0_db")
    assert len(page.traces("heat-maps")) == len(SCALES)


def cells(text):
    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    return [list(map(value, row)) for row in csv.reader(io.StringIO(text))]


def test_the_saved_table_is_that_of_show(page, store):
    saved = cells(page.saved_table())
    assert saved == cells(command("show --format csv", store).stdout)
    assert saved[1][1] == f"'{HOSTILE}"
    page.press("[name=decoder_offset]", RIGHT)
    assert cells(page.saved_table()) == cells(
        command("show --format csv --where offset=0.5,none", store).stdout
    )


def test_the_definition_has_the_experiment_and_the_stop_rule(page):
    page.tab("definition")
    facts = dict(zip(page.texts("dt"), page.texts("dd"), strict=True))
    expected = {"seed": str(2**62 + 1), "channel": "awgn", "ebn0_db": "1, 3, 5, 9", "frame_errors": "50"}
    assert expected.items() <= facts.items()


def test_stores_of_other_channels_get_panels_of_their_own(browser, tmp_path):
    axis = "<b>jitter</b>"
    own = from_counts(1000, [300, 20, 0], [100, 10, 1], axis=axis, channel="mine:Mine")
    stores = {"own": own.assign_attrs(axis=axis), "biased": weighted(), "grid": tracebacks()}
    browser.open(eccsim.report(stores, tmp_path / "mixed.html"))
    assert browser.texts("#curves h3") == ["mine:Mine", "awgn"]
    assert browser.texts("#curves .xtitle")[0] == axis
    biased = browser.traces()[1][0]
    assert biased["y"][:-1] == stores["biased"]["ber"].values.ravel().tolist()
    assert "biased channel" in biased["text"][0]
    assert [symbol.endswith("open") for symbol in biased["marker"]["symbol"][:-1]] == [False] * 4 + [True]
    for tab in "heat-maps", "table", "definition":
        browser.tab(tab)
        assert browser.find(f"#{tab} > *")


def test_ten_thousand_points_open_as_a_few_curves_and_can_all_be_shown(browser, tmp_path):
    dataset = tracebacks(range(250)).reindex(ebn0_db=np.arange(20) / 4, method="nearest")
    browser.open(eccsim.report(dataset, tmp_path / "large.html"))
    assert browser.texts("#count") == ["2 of 500 curves"]
    browser.click("#sliders [type=checkbox]:not(:checked)")
    drawn = [rate for trace in browser.traces()[0] for rate in trace["y"] if rate]
    assert sorted(drawn) == sorted(dataset["ber"].values[dataset["ber"].values > 0])
    browser.tab("table")
    browser.click(".pages button", 1)
    assert "Page 2 of 50" in browser.texts(".pages")[0]
    assert len(cells(browser.saved_table())) == 1 + 10_000
