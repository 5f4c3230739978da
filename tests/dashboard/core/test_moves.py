import pytest

from dashboard.core import presets
from dashboard.core.controls import CONTROLS
from dashboard.core.moves import moved, values
from dashboard.core.scenario import Scenario
from engine import PRESETS

SLIDERS = [name for name, one in CONTROLS.items() if getattr(one, "softbounds", None)]


def after(scenario=None, **moves):
    scenario = scenario or Scenario()
    for name, value in moves.items():
        scenario = moved(scenario, name, value)
    return scenario


@pytest.mark.parametrize("preset", ["opening", "cuba"])
@pytest.mark.parametrize("name", SLIDERS)
def test_both_ends_of_each_slider_are_valid_and_shown_back(name, preset):
    slider, start = CONTROLS[name], after(preset=preset)
    for end in slider.softbounds:
        value = end * start.market.sigma ** slider.metadata.get("sigma_power", 0)
        assert values(after(start, **{name: value}))[name] == pytest.approx(value)


def test_the_dial_runs_between_the_papers_markets():
    for formality, name in ((0, "informal"), (1, "formal")):
        market = after(psi=7, formality=formality).market
        assert (market.psi, market.kappa) == (PRESETS[name].psi, PRESETS[name].kappa)
    assert values(after(formality=0.4))["on_dial"]
    assert not values(after(formality=0.4, psi=20))["on_dial"]


def test_lam_is_the_ratio_and_selects_exponential_sizes():
    market = after(preset="formal", lam=3).market
    assert (market.sizes, market.lam) == ("exponential", (3, 1))


def test_a_main_slider_keeps_the_proportion_of_unequal_sides():
    assert after(phi_ask=30, phi_bid=10, phi=2).market.phi == (3, 1)


@pytest.mark.parametrize("name", presets.MENU)
def test_a_preset_keeps_the_bins_and_is_recognised_until_a_slider_moves(name):
    chosen = after(bins=60, preset=name)
    assert (chosen.market.bins, values(chosen)["preset"]) == (60, name)
    assert values(after(chosen, delta=0.5))["preset"] == ""
