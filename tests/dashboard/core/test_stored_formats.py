"""Links and scenario files. The files in stored/ are what users hold: never rewrite them."""

import base64
import json
import zlib
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.core import links, presets
from dashboard.core.scenario import MAX_FILE_BYTES, Scenario, from_json, to_json
from dashboard.core.state import State
from engine import Histogram, Market, StudentT
from engine.errors import InputError

STORED = Path(__file__).parents[1] / "stored"
VERSION_1 = Scenario(
    Market(
        phi=(12.5, 7),
        delta=(0.02, 0.005),
        kappa=2.5e7,
        psi=1.25,
        lam=(3, 1),
        sizes="exponential",
        bins=64,
        reference=275,
        sigma=4,
        offset=(0.5, -1),
        shock=2,
        arrival=(StudentT(2.5), Histogram((-6, -1, 0.5, 7), (1, 5, 2))),
    ),
    start="gaussian",
    seed=42,
    window=250,
    speed=20,
    overlays=("informal", "instant"),
)


def opened(query):
    state = State()
    return state, links.restore(state, query.strip())


def test_a_version_1_link_opens_whole():
    state, problems = opened((STORED / "link-v1.txt").read_text())
    assert problems == []
    assert state.scenario == VERSION_1
    assert (state.page, state.theme, state.present) == ("learn", "dark", True)
    assert (state.embed, state.lesson) == (["formality", "psi"], "dial/2")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_1_scenario_file_opens_whole(encoding):
    assert from_json((STORED / "scenario-v1.json").read_text().encode(encoding)) == VERSION_1


@st.composite
def scenarios(draw):
    def sided(low, high):
        return draw(st.floats(low, high) | st.tuples(st.floats(low, high), st.floats(low, high)))

    sigma = draw(st.floats(1e-3, 1e4))
    market = Market(
        phi=sided(0, 1e3),
        delta=sided(0, 1),
        kappa=draw(st.floats(0, 1e12)),
        psi=draw(st.floats(0, 50)) / sigma,
        lam=sided(1e-3, 1e3),
        sigma=sigma,
        reference=draw(st.floats(-1e6, 1e6)),
        offset=sided(-sigma, sigma),
        bins=draw(st.integers(1, 1000)),
    )
    return Scenario(market, seed=draw(st.integers(0, 2**32 - 1)))


@given(scenarios() | st.sampled_from([Scenario(presets.chosen(Market(), n)) for n in presets.MENU]))
def test_links_and_files_keep_every_digit(scenario):
    state, problems = opened(links.to_query(State(scenario=scenario)))
    assert (state.scenario, problems) == (scenario, [])
    assert from_json(to_json(scenario)) == scenario


@pytest.mark.parametrize(
    ("bad", "named"),
    [
        ("phi=-1", "phi"),
        ("phi=nan", "phi"),
        ("delta=abc", "'abc'"),
        ("lam=1,2,3", "pair"),
        ("psi=61", "0 to 60"),
        ("bins=5000", "1 to 1000"),
        ("arrival=cauchy", "cauchy"),
        ("arrival=packed:eNqr", "damaged"),
        ("page=admin", "page"),
        ("embed=phi,nothing", "nothing"),
        ("colour=red", "colour"),
        ("v=2", "version"),
    ],
)
def test_a_bad_value_gives_a_notice_and_leaves_the_others_in_force(bad, named):
    state, problems = opened(f"seed=9&{bad}&kappa=5")
    assert len(problems) == 1 and named in problems[0]
    assert state.scenario == Scenario(seed=9).with_market(kappa=5)


@given(st.dictionaries(st.sampled_from([*dict(parse_qsl(links.to_query(State())))]), st.text()))
def test_each_key_of_any_link_is_taken_or_reported(query):
    assert len(links.restore(State(), urlencode(query))) <= len(query)


@pytest.mark.parametrize(
    "key", ["utm_source", "UTM_Campaign", "fbclid", "gclid", "mc_eid", "_ga", "igshid", "ref"]
)
def test_a_tracking_key_is_ignored_in_silence(key):
    state, problems = opened(f"{key}=a&seed=9&reference=3")
    assert (state.scenario, problems) == (Scenario(seed=9).with_market(reference=3), [])


def test_a_link_of_many_packed_laws_is_refused_before_any_is_unpacked(monkeypatch):
    bomb = zlib.compress(b"[" + b"[]," * 160_000 + b"[]]", 9)
    query = "arrival=" + ",".join(["packed:" + base64.urlsafe_b64encode(bomb).decode()] * 85)
    monkeypatch.delattr(zlib, "decompressobj")
    state, problems = opened(f"{query}&seed=9")
    assert len(query) > 55_000 and state.scenario == Scenario(seed=9)
    assert len(problems) == 1 and "pair" in problems[0]


@pytest.mark.parametrize("bars", [800, 2000])
def test_a_large_histogram_stays_out_of_the_address_but_in_the_query(bars):
    rng = np.random.default_rng(bars)
    laws = [Histogram(np.sort(rng.normal(size=bars + 1)), rng.random(bars)) for _ in range(2)]
    scenario = Scenario(seed=9).with_market(arrival=tuple(laws))
    query = links.to_query(State(scenario=scenario))
    assert opened(query)[0].scenario == from_json(to_json(scenario)) == scenario
    address = links.to_address(query)
    state, problems = opened(address)
    assert len(address) <= links.MAX_ADDRESS_CHARACTERS and state.scenario == Scenario(seed=9)
    assert len(problems) == 1 and "scenario file" in problems[0]


def test_an_address_that_is_long_for_another_reason_keeps_its_law():
    state = State(scenario=Scenario().with_market(arrival=StudentT(4)), lesson="語" * 200)
    assert opened(links.to_address(links.to_query(state)))[0].scenario == state.scenario


@pytest.mark.parametrize("sizes", ["UNIT", " unit "])
def test_a_file_edited_by_hand_opens(sizes):
    text = stored(version="1", market={"sizes": sizes, " Kappa": "2.5"}, seed="7")
    assert from_json(text) == Scenario(seed=7).with_market(sizes="unit", kappa=2.5)


def stored(**content):
    return json.dumps({"format": "market-continuum-scenario", "version": 1} | content)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("{", "not JSON"),
        ("[" * 100_000, "not JSON"),
        ("[]", "not a scenario file"),
        (" " * (MAX_FILE_BYTES + 1), "bytes"),
        (stored(version=2), "version 2"),
        (stored(market=[1]), "market"),
        (stored(market={"phy": 1}), "phy"),
        (stored(market={"kappa": "fast"}), "kappa"),
        (stored(market={"arrival": {"law": "student-t"}}), "degrees"),
        (stored(seed=1.5), "seed"),
        (stored(overlays="instant"), "overlays"),
    ],
    ids=range(11),
)
def test_a_broken_scenario_file_names_its_fault(text, named):
    with pytest.raises(InputError, match=named):
        from_json(text)
