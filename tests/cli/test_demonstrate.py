"""``wearout demonstrate``."""

import json

import pytest
from pytest import approx
from scipy import stats
from tables import LIFE_TEST
from typer.testing import CliRunner

import wearout as wo
from wearout.cli import app


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    return CliRunner().invoke(app, ["demonstrate", *line.split()], catch_exceptions=False)


def parsed(line):
    result = run(f"{line} --json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout, parse_constant=pytest.fail)


def test_the_handbooks_plan():
    # NIST/SEMATECH e-Handbook, 8.3.1.5.
    line = "mtbf --target 500 --confidence 80% --failures 2 --prior rate=gamma(2.863,1522.46)"
    found = parsed(f"{line} --design-prior mtbf=1000 --trade-off")
    assert (found["plan"]["time"], found["classical"]["time"]) == approx(
        (1756.12, 2139.51), rel=1e-5
    )
    assert found["risks"]["assurance"] == approx(stats.poisson(1.75612).cdf(2), rel=1e-5)
    assert found["trade_off"][2]["time"] == found["plan"]["time"]
    text = run(f"{line} --trade-off --plot oc.png").stdout
    assert text.startswith("Test for a total time of 1756.2.")
    assert max(map(len, text.splitlines())) <= 80


def test_risks_that_the_inputs_do_not_define_are_null():
    found = parsed("reliability --target 90 --confidence 90")
    assert (found["plan"]["units"], found["classical"]["units"], found["warnings"]) == (22, 22, [])
    risks = found["risks"]
    assert (risks["consumer"], risks["producer"], risks["assurance"]) == (
        approx(0.9**22),
        None,
        None,
    )


def test_a_prior_that_suffices_gives_0_and_a_warning():
    line = "mtbf --target 100 --confidence 0.9 --prior rate=gamma(5,5000)"
    assert parsed(line)["plan"]["time"] == 0
    assert "PRIOR ALONE" in run(line).stderr


def test_a_verdict():
    line = "reliability --target 0.9 --confidence 0.9 --units 30 --observed-failures 1"
    verdict = parsed(f"{line} --prior reliability=beta(8,2)")["verdict"]
    assert (verdict["probability"], verdict["bound"]) == approx(
        (stats.beta(37, 3).sf(0.9), stats.beta(37, 3).ppf(0.1))
    )
    assert verdict["demonstrated"] is False
    assert "8 further units would close the gap" in run(line).stdout


def test_a_saved_fit_as_the_prior():
    wo.fit(wo.Exponential(rate="gamma(1,1)"), LIFE_TEST).save("old.nc")
    found = parsed("mtbf --target 700 --confidence 0.9 --prior-fit old.nc --discount 0.5")
    assert found["plan"]["time"] == approx(
        700 * stats.gamma(6).ppf(0.9) - (1 + LIFE_TEST.lower.sum()) / 2
    )


def test_the_cheapest_plan():
    found = parsed("reliability --target 0.99 --confidence 0.9 --good 0.999 --producer-risk 5%")[
        "plan"
    ]
    assert (found["units"], found["failures"]) == (531, 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("reliability --target 1 --confidence 0.9", "either 100%"),
        ("reliability --target 0.9 --confidence 0.9 --observed-failures 1", "--units"),
        ("mtbf --target 500", "missing"),
        ("mtbf --target 500 --confidence 0.9 --prior-fit none.nc", "no such file"),
        ("mtbf --target 500 --confidence 0.9 --prior fit=2", "not a fit"),
        ("mtbf --target 500 --confidence 0.9 --cost-per-unit 5", "--producer-risk"),
        ("mtbf --target 500 --confidence 0.9 --good high", "Give a number"),
    ],
)
def test_bad_input_gets_one_message(line, message):
    result = run(line)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr
