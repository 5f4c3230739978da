"""What each step of the built-in lessons claims, and how the engine measures it."""

import re
from dataclasses import replace
from functools import cache

import numpy as np

from dashboard.core.files import PACKAGE
from engine import fluctuations, integrate, stationary, with_formality
from engine.meanfield.noise import averaged_deviations
from engine.presets import dial_positions
from tests.dashboard.pages.learn.measure import jackknife, passed_over, settled, shared_area, watch

CLAIMS = {}
SIDES = ("asks", "bids")
# Each step is audited once for every wrong number that is tried.
stationary, fluctuations = cache(stationary), cache(fluctuations)


def step(lesson, number):
    return lambda check: CLAIMS.setdefault((lesson, number), check)


def ratio(one, other):
    return np.mean(one) / np.mean(other)


def near(one, other, share=0.1):
    return abs(ratio(one, other) - 1) < share


def peak(book, side):
    """The top of a parabola through the highest bin and its neighbours."""
    orders = getattr(book, side)
    around = slice(orders.argmax() - 1, orders.argmax() + 2)
    square, linear, _ = np.polyfit(book.prices[around], orders[around], 2)
    return -linear / (2 * square)


def formality(market):
    by_psi, by_kappa = dial_positions(market)
    assert np.isclose(by_psi, by_kappa), "off the dial"
    return by_psi


def excess(measured):
    return measured.equation.total_asks / measured.side.mean() - 1


def noise(market):
    return fluctuations(market).total_asks_sd


def in_band(measured, market):
    """For each batch, the share of the asks' dots that lie inside the band."""
    return (abs(measured.totals - measured.equation.total_asks) <= 2 * noise(market)).mean(axis=1)


def flagged_gap(market):
    """How far a trade must miss the best price for the Orders view to flag it."""
    script = (PACKAGE / "ui/stage/tables.js").read_text(encoding="utf-8")
    return float(re.search(r"const NEAR = ([\d.]+)", script)[1]) * market.bins * market.bin_width


def transient(s, until=1000):
    start = stationary(s.old)
    return integrate(s.new, np.arange(until + 1.0), start=(start.asks, start.bids))


@step("1-plots", 1)
def _(s):
    s.holds("This market is empty", s.old.phi == 0)
    s.holds("Nobody can trade", s.after.trade_rate.max() == 0)
    s.sets("# orders will arrive", s.new.phi)
    s.sets("after # units of time", 1 / s.new.delta)
    s.says("near # a side", s.after.side)
    early, middle, late = integrate(s.new, [50, 1000, 2000]).total_asks
    s.answers(
        {
            "Grow for ever": late > 1.1 * middle,
            "Grow, then level off": early < middle / 2 and near(late, middle, 0.01),
            "Swing between full and empty": s.after.no_asks.max() > 0,
        }
    )


@step("1-plots", 2)
def _(s):
    s.sets("around #,", s.old.reference)
    s.holds("on top of each other", np.allclose(s.before.equation.asks, s.before.equation.bids))
    bids, asks = peak(s.after.equation, "bids"), peak(s.after.equation, "asks")
    s.says("low bids, peaking near #, and high asks, peaking near #", bids, asks)
    s.says("about # asks still wait, and # of all", s.after.asks, s.after.fill_rate)
    s.answers(
        {
            "Shrink where they stand": abs(asks - bids) < 0.5,
            "Part, with the bids at higher prices": bids > asks + 0.5,
            "Part, with the bids at lower prices": bids < asks - 0.5,
        }
    )


@step("1-plots", 3)
def _(s):
    s.sets("arrivals will #", s.new.phi / s.old.phi)
    s.says("climbs to # a side", s.after.equation.total_asks)
    s.says("by about # orders", s.after.noise)
    s.holds("how far luck should take them", in_band(s.after, s.new).mean() > 0.9)
    s.quotes_sentence("it says")
    gap, noise = s.after.side.mean() - s.after.equation.total_asks, s.after.noise.mean()
    s.answers(
        {
            "They will scatter round the equation's line": abs(gap) < noise / 2,
            "They will sit exactly on the line": noise < 1,
            "They will settle far above the line": gap > noise,
        }
    )


@step("1-plots", 4)
def _(s):
    s.sets("ask # more, and new buyers will offer # less", s.new.offset[0], -s.new.offset[1])
    s.says("falls from # to #", s.before.price_dispersion, s.after.price_dispersion)
    s.says("only # are filled", s.after.fill_rate)
    book, bins = s.after.equation, s.new.bins
    pairs = np.triu(np.outer(book.asks, book.bids))
    by_price = np.bincount(np.add.outer(range(bins), range(bins)).ravel() // 2, pairs.ravel())
    width = ratio(s.after.price_dispersion, s.before.price_dispersion)
    s.answers(
        {
            "Split into two bands": abs(book.prices[by_price.argmax()] - s.new.reference) > 0.3,
            "Get narrower": width < 0.9,
            "Get wider": width > 1,
        }
    )


@step("1-plots", 5)
def _(s):
    s.sets("just # order a side", s.old.phi)
    s.holds("the clock will slow down", s.step.after.speed < s.step.before.speed)
    s.holds("This is the Orders view", s.step.views == ("averages", "orders"))
    s.sets("by more than #", flagged_gap(s.new))
    missed = passed_over(s.new, flagged_gap(s.new))
    s.says("about # of them", missed)
    s.holds("usually at or above its best asks", s.after.time_crossed.mean() > 0.75)
    s.answers(
        {
            "Never": missed.mean() == 0,
            "In many of the trades": 0.25 < missed.mean() < 0.9,
            "In every trade": missed.mean() > 0.99,
        }
    )


@step("1-plots", 6)
def _(s):
    s.holds("dial to its end", formality(s.new) == 1 and s.step.views == ("orders", "orders"))
    old, new = (passed_over(one, flagged_gap(one)).mean() for one in (s.old, s.new))
    s.holds("hardly any is flagged", new < 0.01)
    s.holds("every bid is now below every ask", s.after.time_crossed.max() == 0)
    s.answers(
        {
            "There will be more of them": new > 1.2 * old,
            "There will be about as many": near(new, old, 0.2),
            "They will all but vanish": new < 0.02 * old,
        }
    )


@step("2-crossed", 1)
def _(s):
    s.says("counts about #", s.before.crossed)
    s.says("about # crossed pairs remain", s.after.crossed)
    s.holds("stays negative", s.after.time_crossed.min() == 1)
    s.quotes_sentence("calls this")
    early, late = np.split(s.after.crossed, 2)
    s.answers(
        {
            "Fall to zero and stay there": late.mean() < 1,
            "Fall, then hold steady above zero": near(early, late) and late.min() > 1,
            "Keep rising": late.mean() > s.before.crossed.mean(),
        }
    )


@step("2-crossed", 2)
def _(s):
    s.sets("from # to #, so", s.old.kappa, s.new.kappa)
    s.sets("# as fast", s.new.kappa / s.old.kappa)
    s.says("drop to about #", s.after.crossed)
    s.says("creeps from # to #", s.before.fill_rate, s.after.fill_rate)
    rule = near(s.after.trade_rate, s.new.kappa * s.after.crossed, 0.05)
    s.holds("trades per unit of time = κ × crossed pairs", rule)
    pairs = ratio(s.after.crossed, s.before.crossed)
    trades = ratio(s.after.trade_rate, s.before.trade_rate)
    s.answers(
        {
            "There will be about ten times as many trades": trades > 5,
            "Nothing will change much": pairs > 0.5,
            "Crossed pairs will fall to about a tenth": near(pairs, 0.1),
        }
    )


@step("2-crossed", 3)
def _(s):
    s.sets("wait # as long", s.old.delta / s.new.delta)
    s.says("swells from # to about # a side", s.before.side, s.after.side)
    s.says("only go from # to #", s.before.crossed, s.after.crossed)
    pairs = ratio(s.after.crossed, s.before.crossed)
    s.answers(
        {
            "They will hardly change": near(pairs, 1),
            "They will grow with the crowd, or faster": pairs >= ratio(s.after.side, s.before.side),
            "They will nearly vanish": pairs < 0.2,
        }
    )


@step("2-crossed", 4)
def _(s):
    s.says("Crossed pairs reads #", s.after.crossed)
    s.says("falls from # to #", s.before.efficiency, s.after.efficiency)
    s.says("sinks from # to #", s.before.gain_per_trade, s.after.gain_per_trade)
    s.holds("More orders trade", ratio(s.after.fill_rate, s.before.fill_rate) > 1.05)
    s.quotes_sentence("warns that")
    change = ratio(s.after.efficiency, s.before.efficiency)
    s.answers(
        {
            "Rise to nearly perfect": s.after.efficiency.mean() > 0.9,
            "Stay about the same": near(change, 1),
            "Fall": change < 0.9,
        }
    )


@step("3-dial", 1)
def _(s):
    s.sets("just # of the way", formality(s.new))
    s.says("from about # to #", s.before.crossed, s.after.crossed)
    for measured in (s.before, s.after):
        s.says("# of orders are still filled", measured.fill_rate)
    s.holds("about as many asks wait as before", near(s.after.asks, s.before.asks, 0.05))
    s.quotes_sentence("now says")
    names = {
        "Waiting asks": "asks",
        "Crossed pairs": "crossed",
        "The share of orders filled": "fill_rate",
    }
    s.answers(
        {
            choice: not near(getattr(s.after, name), getattr(s.before, name))
            for choice, name in names.items()
        }
    )


@step("3-dial", 2)
def _(s):
    s.holds("turn the dial to its end", formality(s.new) == 1)
    s.says("Crossed pairs is #", s.after.crossed)
    s.holds("the spread is positive", s.after.time_crossed.max() == 0)
    s.quotes_sentence("the sentence says")
    s.holds("The thin extra line", s.step.after.overlays == ("order-book",))
    s.says("predicts # orders", stationary(s.new, model="order-book").total_asks)
    s.says("averages about #", s.after.side)
    old, new = (one.profiles.mean(axis=0).sum(axis=0) for one in (s.before, s.after))
    middle = new[abs(s.new.prices - s.new.reference) < 0.4].max()
    s.answers(
        {
            "One tall spike in the middle": middle == new.max(),
            "The same humps, only lower": new.max() < old.max(),
            "Two cliffs with a gap between them": middle < 0.05 * new.max(),
        }
    )


@step("3-dial", 3)
def _(s):
    s.says("with # of orders filled. Its efficiency is #", s.before.fill_rate, s.before.efficiency)
    s.says("slips to #, while efficiency climbs to #", s.after.fill_rate, s.after.efficiency)
    s.says("rises from # to #", s.before.gain_per_trade, s.after.gain_per_trade)
    s.says("falls from # to #", s.before.price_dispersion, s.after.price_dispersion)
    more_trades = ratio(s.after.trade_rate, s.before.trade_rate) > 1
    more_gain = ratio(s.after.efficiency, s.before.efficiency) > 1
    s.answers(
        {
            "Fewer trades, but more gain in total": not more_trades and more_gain,
            "More trades, and more gain in total": more_trades and more_gain,
            "More trades, but less gain in total": more_trades and not more_gain,
        }
    )


@step("3-dial", 4)
def _(s):
    s.sets("is now #", formality(s.old))
    s.sets("at #, and it still does", formality(s.old))
    s.sets("ψ #, and", s.new.psi / s.old.psi)
    s.sets("κ grows #", s.new.kappa / s.old.kappa)
    bazaar = settled(with_formality(s.old, 0)).efficiency
    s.says("was # in the bazaar, and is # here", bazaar, s.before.efficiency)
    s.says("edges up to #", s.after.efficiency)
    s.quotes_sentence("The sentence said", also_before=True)
    to_come = ratio(s.after.efficiency - s.before.efficiency, s.after.efficiency - bazaar)
    s.answers(
        {
            "Most of it": to_come > 0.65,
            "About half": 0.35 <= to_come <= 0.65,
            "Only a small part": 0 < to_come < 0.25,
        }
    )


@step("4-shocks", 1)
def _(s):
    s.sets("become # as large", s.new.lam[0] / s.new.lam[1])
    s.says("about # bids wait, against # asks", s.after.bids, s.after.asks)
    s.says("edges up to #", s.after.price)
    moved = [peak(s.after.equation, side) - peak(s.before.equation, side) for side in SIDES]
    s.holds("Both humps slide to the right", min(moved) > 0.2)
    buyers = ratio(s.after.bids, s.after.asks)
    s.answers(
        {
            "Mostly sellers": buyers < 0.5,
            "Mostly buyers": buyers > 2,
            "Both, in equal numbers": near(buyers, 1),
        }
    )


@step("4-shocks", 2)
def _(s):
    s.sets("arrive # as often", s.new.phi[0] / s.new.phi[1])
    s.sets("stays # as large", s.new.lam[0] / s.new.lam[1])
    s.says("About # asks now face # bids", s.after.asks, s.after.bids)
    for volume in (s.after.ask_volume, s.after.bid_volume):
        s.says("round # on both sides", volume)
    s.says("back at #", s.after.price)
    numbers, volumes = (
        near(s.after.asks, s.after.bids),
        near(s.after.ask_volume, s.after.bid_volume),
    )
    s.answers(
        {
            "The number of orders on each side": numbers,
            "Neither numbers nor volumes": not (numbers or volumes),
            "The volume on each side": volumes,
        }
    )


@step("4-shocks", 3)
def _(s):
    s.sets("priced # higher", s.new.shock - s.old.shock)
    s.holds("The clock will slow down", s.step.after.speed < s.step.before.speed)
    run = transient(s)
    both = (run.total_asks, run.total_bids)
    for totals in both:
        s.says("dip together from # to #", totals[0], totals.min())
    s.holds("hide in the scatter", np.ptp(run.total_asks) < 1.5 * s.after.noise.mean())
    s.says("a price of #", s.after.price)
    s.answers(
        {
            "Both sides dip, then recover": all(
                side.min() < 0.95 * side[0] and near(side[-1], side[0], 0.01) for side in both
            ),
            "Asks fall while bids pile up": run.total_bids.max() > 1.05 * run.total_bids[0],
            "Both sides rise for good": all(side[-1] > 1.05 * side[0] for side in both),
        }
    )


@step("4-shocks", 4)
def _(s):
    s.sets("priced # higher", s.new.shock - s.old.shock)
    s.says("bids near #", peak(s.before.equation, "bids"))
    run = transient(s)
    stale = run.bids[:, run.prices < 99].sum(axis=1)
    left = stale / stale[0]
    s.sets("After # units of time, the bids below #", 100, 99)
    s.says("still at # of", left[100])
    s.answers(
        {
            "They will be traded away at once": left[10] < 0.5,
            "They will fade slowly, as their owners give up": near(
                left[100], np.exp(-100 * s.new.delta)
            ),
            "They will stay for ever": left[-1] > 0.5,
        }
    )


@step("5-noise", 1)
def _(s):
    town, village = s.before.equation.total_asks, s.after.equation.total_asks
    old, new = noise(s.old) / town, noise(s.new) / village
    s.says("predicts # ± # asks", town, noise(s.old))
    s.holds("how far luck typically moves the count", near(s.before.noise, noise(s.old), 0.05))
    s.sets("reaches # as far", 2)
    s.says("holds # of the dots", in_band(s.before, s.old))
    s.sets("with # of the arrivals", s.new.phi / s.old.phi)
    s.sets("# as easily", s.new.kappa / s.old.kappa)
    heights = s.after.equation.asks / s.before.equation.asks
    s.sets("very same shape, at # of the height", np.round(heights.min(), 6))
    s.sets("very same shape, at # of the height", np.round(heights.max(), 6))
    s.says("is now # ± #", village, noise(s.new))
    s.says("from # of the total to #", old, new)
    s.says("# of them are inside", in_band(s.after, s.new))
    s.answers(
        {
            "Stay the same": near(new, old, 0.2),
            "Grow about three times": near(new, 3 * old, 0.2),
            "Grow about ten times": near(new, 10 * old, 0.2),
        }
    )


@step("5-noise", 2)
def _(s):
    def shown(scenario):
        runs = [watch(scenario, scenario, True, seed)[0] for seed in range(1, 6)]
        return shared_area(np.array([run.averages()[0] for run in runs]), s.after.equation)

    moment, exposure = shown(s.step.before), shown(s.step.after)
    s.holds("nothing like the equation's humps", moment.mean() < 0.7)
    wide, narrow = (
        averaged_deviations(fluctuations(s.new), one.window).asks_sd.max()
        for one in (s.step.before, s.step.after)
    )
    s.holds("their band closes in", narrow < wide / 4)
    s.holds("stays as wide as ever", s.old == s.new)
    s.sets("over # units of time", s.step.after.window)
    s.says("share about # of their area", exposure)
    s.answers(
        {
            "As spiky as it is now": near(exposure, moment),
            "Smooth, but unlike the equation": exposure.mean() < 0.9,
            "Close to the equation's humps": exposure.min() > 0.9,
        }
    )


@step("5-noise", 3)
def _(s):
    s.sets("with # of the town's", s.new.phi / s.old.phi)
    s.says("predict that # ± # asks", s.after.equation.total_asks, noise(s.new))
    s.holds("reaches down to an empty board", 0.8 < noise(s.new) / s.after.equation.total_asks < 1)
    s.says("no asks about # of the time", s.after.no_asks)
    s.holds("The average is about right", abs(excess(s.after)) < 0.1)
    s.quotes_sentence("It says that")
    empty = s.after.no_asks.mean()
    s.answers(
        {
            "Never": empty == 0,
            "About a quarter of the time": near(empty, 0.25, 0.2),
            "Nearly always": empty > 0.8,
        }
    )


@step("5-noise", 4)
def _(s):
    s.says("with about # orders a side", s.before.side)
    s.sets("drops from # to #", s.old.kappa, s.new.kappa)
    s.sets("ψ from # to #", s.old.psi, s.new.psi)
    s.says("still about # orders", s.after.side)
    book = stationary(s.new, model="order-book")
    areas = jackknife(lambda mean: shared_area(mean, book), s.after.profiles)
    s.says("share # of their area", areas)
    change = ratio(s.after.side, s.before.side)
    s.answers(
        {
            "It will hardly change": near(change, 1),
            "It will more than double": change > 2,
            "It will fall to less than half": change < 0.5,
        }
    )


@step("5-noise", 5)
def _(s):
    s.holds("the dots wander inside the band", in_band(s.before, s.old).mean() > 0.9)
    s.sets("ψ to #", s.new.psi)
    s.says("predicts # ± # asks", s.after.equation.total_asks, noise(s.new))
    s.says("has about #", s.after.asks)
    gap = (s.after.equation.total_asks - s.after.asks) / noise(s.new)
    s.says("is # times the noise", gap)
    s.quotes_sentence("The sentence says")
    s.answers(
        {
            "Inside the band, as before": in_band(s.after, s.new).mean() > 0.8,
            "On the edge of the band": 1.5 < gap.mean() < 2.5,
            "Far outside the band": in_band(s.after, s.new).mean() < 0.01,
        }
    )


@step("6-mean-field", 1)
def _(s):
    s.holds("In this bazaar that works well", abs(excess(s.before)) < 0.03)
    s.sets("from # to #", s.old.psi, s.new.psi)
    s.says("settles at # orders", s.after.equation.total_asks)
    s.says("averages about #", s.after.side)
    s.says("about # crossed pairs", s.after.crossed)
    s.quotes_sentence("under the plots says")
    s.answers(
        {
            "Yes, they will move together": abs(excess(s.after)) < 0.03,
            "No, it will predict far too many orders": excess(s.after) > 0.25,
            "No, it will predict far too few": excess(s.after) < -0.25,
        }
    )


def equation_is_wrong(s):
    s.says("equation says # orders", s.after.equation.total_asks)
    s.says("simulation has about #", s.after.side)
    s.quotes_sentence("The sentence says")
    s.answers(
        {
            "The right number of waiting orders": abs(excess(s.after)) < 0.1,
            "Far too many": excess(s.after) > 0.25,
            "Far too few": excess(s.after) < -0.25,
        }
    )


@step("6-mean-field", 2)
def _(s):
    s.sets("raise ψ to #", s.new.psi)
    s.sets("gains just # more", 1)
    s.says("about # times as fast", np.exp(s.new.psi))
    equation_is_wrong(s)


@step("6-mean-field", 3)
def _(s):
    s.holds("never wait at the same time", s.after.time_crossed.max() == 0)
    equation_is_wrong(s)


@step("6-mean-field", 4)
def _(s):
    s.sets("raise ψ to #", s.new.psi)
    s.holds("the far end of the Formality dial", formality(s.new) == 1)
    s.says("equation says # orders", s.after.equation.total_asks)
    s.says("simulation has about #", s.after.side)
    along = [excess(settled(with_formality(s.new, place))) for place in (0, 0.1, 0.25, 0.5, 1)]
    s.holds("looks good all the way", max(map(abs, along)) < 0.1)
    change = abs(excess(s.after) / excess(s.before))
    s.answers(
        {
            "It will shrink to a small gap": abs(excess(s.after)) < 0.1 and change < 0.5,
            "It will stay about as large": near(change, 1, 0.3),
            "It will get even larger": change > 1.3,
        }
    )


@step("6-mean-field", 5)
def _(s):
    s.sets("raise ψ to #", s.new.psi)
    s.holds("as a dotted line", s.step.after.overlays == ("instant",))
    s.holds("The simulation hardly moves", near(s.after.side, s.before.side, 0.05))
    instant = stationary(s.new, model="instant").total_asks
    s.says("about # orders a side", s.after.side)
    s.says("overshoots to #", s.after.equation.total_asks)
    s.says("gives #", instant)
    bazaar = with_formality(s.new, 0)
    off = not near(stationary(bazaar, model="instant").total_asks, settled(bazaar).side, 0.25)
    s.holds("cannot describe a slow bazaar", off)
    equation, rival = abs(excess(s.after)) < 0.03, near(instant, s.after.side, 0.03)
    s.answers(
        {
            "The equation": equation and not rival,
            "Instant matching": rival and not equation,
            "Both": equation and rival,
        }
    )


@step("6-mean-field", 6)
def _(s):
    def total(market, model="survival"):
        return stationary(market, model).total_asks

    s.says("with about # orders a side", s.before.side)
    s.says(
        "equation gives #, and instant matching gives #",
        total(s.old, "gas"),
        total(s.old, "instant"),
    )
    s.says("It gives #, and", total(s.new))
    area = shared_area(s.after.profiles.mean(axis=0), stationary(s.new, "survival"))
    s.holds("hugs the simulation", s.step.after.overlays == ("survival",) and area > 0.95)
    bazaar, fast = replace(s.new, psi=0), replace(s.new, psi=0, kappa=1e10)
    s.holds("agrees with the equation", near(total(bazaar), total(bazaar, "gas"), 0.01))
    s.holds("becomes instant matching", near(total(fast), total(fast, "instant"), 0.001))
    s.says("it gives #, where the simulation has about #", total(fast), settled(fast).side)
    error = ratio(total(s.new), s.after.side) - 1
    s.answers(
        {
            "The right number of waiting orders": abs(error) < 0.03,
            "Far too many": error > 0.25,
            "Far too few": error < -0.25,
        }
    )
