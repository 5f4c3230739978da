"""What the plots hold, read from the elements and from the Bokeh figures that they become."""

from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import Plot

import market_continuum as mc
from dashboard.ui.theme import LIGHT
from engine.errors import InputError

pytestmark = pytest.mark.filterwarnings("error:A plot against")
MARKET = mc.Market(phi=(20, 15), bins=40)
TIMES = np.linspace(0, 400, 21)


@pytest.fixture(scope="module")
def book():
    return mc.stationary(MARKET)


@pytest.fixture(scope="module")
def run():
    return mc.simulate(MARKET, TIMES)


def glyphs(figure):
    return [type(one.glyph).__name__ for one in figure.renderers]


def axes(figure):
    return figure.xaxis[0].axis_label, figure.yaxis[0].axis_label


@pytest.mark.both_stacks
def test_an_equation_lies_over_a_simulation(run):
    equation = mc.integrate(MARKET, TIMES)
    figure = hv.render(mc.plot(equation) * mc.plot(run))
    assert glyphs(figure) == ["Line", "Line", "Scatter", "Scatter"]
    assert axes(figure) == ("time t", "total N (orders)")
    drawn = [one.data_source.data["total"] for one in figure.renderers]
    totals = [equation.total_asks, equation.total_bids, run.total_asks, run.total_bids]
    np.testing.assert_array_equal(drawn, totals)
    ask_line, bid_line, ask_dots, bid_dots = (one.glyph for one in figure.renderers)
    assert ask_line.line_color == ask_dots.fill_color == LIGHT.ask
    assert bid_line.line_color == bid_dots.fill_color == LIGHT.bid
    assert ask_line.line_dash != bid_line.line_dash and ask_dots.marker != bid_dots.marker
    (legend,) = figure.legend
    assert legend in figure.above and legend not in figure.center and len(legend.items) == 4


def test_a_profile_is_a_density_whatever_the_bins():
    for bins in (2, 40, 300):
        book = mc.stationary(replace(MARKET, bins=bins))
        asks, bids = (part["density"].sum() * 10 / bins for part in mc.plot(book))
        assert (asks, bids) == pytest.approx((book.total_asks, book.total_bids))


def test_one_bin_shows_as_dots_of_orders():
    book = mc.stationary(replace(MARKET, bins=1))
    asks, _ = mc.plot(book)
    assert isinstance(asks, hv.Scatter) and asks["orders"] == pytest.approx([book.total_asks])


def test_fluctuations_are_a_band_around_the_book(book):
    noise = mc.fluctuations(MARKET)
    both = mc.plot(book) * mc.plot(noise)
    _, bids, _, band = both
    deviation = noise.bids_sd / MARKET.bin_width
    np.testing.assert_allclose(band["upper"], bids["density"] + deviation)
    np.testing.assert_allclose(band["density"], np.maximum(bids["density"] - deviation, 0))
    assert axes(hv.render(both)) == ("price p", "density n (orders / price)")


@pytest.mark.both_stacks
def test_levels_and_their_bands_lie_over_the_totals(book, run):
    noise = mc.fluctuations(MARKET)
    figure = hv.render(mc.plot(noise, "totals") * mc.plot(book, "totals") * mc.plot(run))
    assert axes(figure) == ("time t", "total N (orders)")
    band, _, level, *_ = (one.data_source.data for one in figure.renderers)
    edges = sorted(values[0] for values in band.values())
    assert edges == pytest.approx(book.total_asks + noise.total_asks_sd * np.array([-1, 1]))
    assert level["total"] == pytest.approx([book.total_asks])
    assert figure.x_range.start <= 0 and figure.x_range.end >= TIMES[-1]


def test_a_runs_profile_is_its_last_book_or_a_mean(run):
    for since, expected in ((None, run.asks[-1]), (200, run.asks[10:].mean(axis=0))):
        asks, _ = mc.plot(run, "profile", since=since)
        np.testing.assert_allclose(asks["density"] * MARKET.bin_width, expected)


def test_a_second_book_takes_another_colour(book):
    other = mc.stationary(replace(MARKET, psi=2))
    figure = hv.render(mc.plot(book) * mc.plot(other, label="selective"))
    colours = [one.glyph.line_color for one in figure.renderers]
    assert colours == [LIGHT.ask, LIGHT.bid, LIGHT.highlight, LIGHT.highlight]


def test_plots_stand_side_by_side_and_take_options(book, run):
    layout = hv.render(mc.plot(book).opts(width=333) + mc.plot(run))
    assert sorted(figure.width for figure in layout.select({"type": Plot})) == [333, 600]


def test_prices_over_times_bring_a_warning(book, run):
    with pytest.warns(UserWarning, match="against time t is laid over one against price p"):
        hv.render(mc.plot(book) * mc.plot(run))


def test_a_fit_shows_its_interval_under_its_likelihood(fits):
    fit = fits["In between"]
    interval, curve = mc.plot(fit)
    assert interval.range("psi") == pytest.approx((fit.psi_low, fit.psi_high))
    assert fit.psi == pytest.approx(curve["psi"][curve["log_likelihood"].argmax()], rel=0.01)
    bound, _ = mc.plot(fits["Order book"])
    assert bound["psi"][0] == fits["Order book"].psi_low and "bound" in bound.label


def test_adverts_show_their_prices_and_sizes_against_the_laws(fits):
    fit = fits["Adverts only"]
    asks = fit.report["asks"]
    counted, bell, *_ = mc.plot(fit)
    assert counted["arrivals"].sum() == asks["orders"] - asks["prices_set_aside"]
    width = np.diff(counted["distance"])[0]
    area = np.trapezoid(bell["arrivals"], bell["distance"]) / width
    assert area == pytest.approx(counted["arrivals"].sum(), rel=0.01)
    sizes = mc.plot(fit, "sizes")
    _, law, *_ = sizes
    np.testing.assert_allclose(law["share"], np.exp(-asks["lam"] * law["size"]))
    assert type(hv.render(sizes).y_scale).__name__ == "LogScale"


def test_wrong_arguments_are_named(book, run, fits):
    for arguments, options, message in [
        ([MARKET], {}, r"Use plot\(stationary\(market\)\)"),
        ([[book, run]], {}, "one result of .* type list"),
        ([book, "sizes"], {}, "view must be one of 'profile', 'totals'"),
        ([book], {"label": 3}, "label must be text"),
        ([run], {"since": 3}, "since applies only"),
        ([run, "profile"], {"since": 401}, "since must be a number from 0 to 400"),
        ([fits["Adverts only"], "likelihood"], {}, "does not identify psi"),
        ([fits["Order book"], "sizes"], {}, "no sizes that differ"),
    ]:
        with pytest.raises(InputError, match=message):
            mc.plot(*arguments, **options)
