import numpy as np
import pytest
import repair_tables as tables
from pytest import approx
from scipy import stats

import wearout as wo
from wearout.inference import stack

times, counts = wo.RepairData.from_times, wo.RepairData.from_counts
MODEL = wo.HPP(rate="gamma(2, 1400)")


def band(ax, words):
    """The lower and upper edges of a band, at its greatest x."""
    (area,) = (c for c in ax.collections if c.get_label().startswith(words))
    x, y = area.get_paths()[0].vertices.T
    return y[x == x.max()].min(), y[x == x.max()].max()


@pytest.fixture(scope="module")
def fleet():
    """With 4 failures in 1,100 hours, the rate's posterior is gamma(6, 2500)."""
    data = times([100, 300, 700, 200], system=[1, 1, 1, 2], end={1: 800, 2: 500})
    return wo.fit(MODEL, data.without(350, 450))


def test_cumulative_failures_are_negative_binomial(fleet, ax, drawn):
    wo.plot.cumulative_failures(fleet, ax=ax, level=0.8, horizon=1000)
    x, y = drawn(ax, "Observed")
    assert np.interp([50, 250, 400, 800], x, y) == approx([0, 2, 3, 4])
    assert band(ax, "80% predictive") == approx(stats.nbinom(6, 2500 / 3600).ppf([0.1, 0.9]))
    assert band(ax, "80% forecast") == approx(4 + stats.nbinom(6, 2500 / 4500).ppf([0.1, 0.9]))
    x, y = drawn(ax, "MLE")
    assert np.interp([350, 450, 800], x, y) == approx(np.array([700, 700, 1100]) * 4 / 1100, 1e-5)
    assert "Not observed" in ax.get_legend_handles_labels()[1]


def test_counts_are_marked_only_where_the_total_is_known(ax, drawn):
    data = counts([10, 20, 30, 20, 30], [1, 2, 0, 4, 5], system=[1, 1, 1, 2, 2])
    wo.plot.cumulative_failures(wo.fit(MODEL, data), ax=ax)
    assert drawn(ax, "Observed").tolist() == [[20, 30], [7, 12]]


def test_one_shot_forecasts_are_for_whole_trials(ax, drawn):
    fit = wo.fit(wo.OneShot(), counts([14, 33, 48, 68], [5, 3, 4, 4]))
    wo.plot.cumulative_failures(fit, ax=ax, horizon=3)
    assert drawn(ax, "Predictive")[0].tolist() == [0, 14, 33, 48, 68]
    assert drawn(ax, "Forecast")[0].tolist() == [68, 69, 70, 71]


def test_mtbf_against_a_goal(fleet, ax, drawn):
    wo.plot.mtbf(fleet, ax=ax, goal=500, horizon=200)
    truth = stats.invgamma(6, scale=2500)
    assert band(ax, "90% credible") == approx(truth.ppf([0.05, 0.95]))
    assert drawn(ax, "MLE")[:, -1] == approx([1000, 275], rel=1e-5)
    assert any(f"{truth.sf(500):.2f}" in x for x in ax.get_legend_handles_labels()[1])


def test_duane_plot_of_the_handbook(ax, drawn):
    """NIST 8.1.9.2."""
    wo.plot.duane(wo.mle.fit(wo.PowerLaw(), times(tables.NIST_EIGHT, end=1500)), ax=ax)
    printed = [33, 38, 48.3333, 86.75, 111, 135.167, 173.143, 187.375]
    assert drawn(ax, "Observed")[1] == approx(printed, rel=1e-5)
    assert np.interp(1500, *drawn(ax, "MLE")) == approx(187.5, rel=1e-5)
    assert np.interp(1500, *drawn(ax, "Instantaneous")) == approx(291.156, rel=1e-5)


def test_duane_points_allow_for_exits_and_gaps(fleet, ax, drawn):
    wo.plot.duane(fleet, ax=ax)
    missed = 100 * stats.gamma(6, scale=1 / 2500).median()
    assert drawn(ax, "Observed, unobserved")[1] == approx([200, 200, 200, 700 / (2.5 + missed)])


def test_times_between_failures_do_not_span_gaps_or_systems(fleet, ax, drawn):
    wo.plot.interarrival_times(fleet, ax=ax)
    assert drawn(ax, "Ended").T.tolist() == [[100, 100], [300, 200], [200, 200]]
    cut_short = [[350, 50], [350, 150], [500, 50], [700, 250], [800, 100]]
    assert sorted(drawn(ax, "At least").T.tolist()) == cut_short


def test_prior_and_posterior_mtbf_from_totals(ax, drawn):
    fit = wo.fit(MODEL, wo.RepairData.from_totals(failures=2, time=1909))
    wo.plot.prior_and_posterior(fit, "mtbf", ax=ax)
    for words, shape, time in (("Implied", 2, 1400), ("Posterior", 4, 3309)):
        x, density = drawn(ax, words)
        assert density == approx(x * stats.invgamma(shape, scale=time).pdf(x), abs=0.03)
    with pytest.raises(wo.DataError, match="totals"):
        wo.plot.interarrival_times(fit, ax=ax)


def from_chains(rates, data):
    import xarray as xr

    posterior = xr.Dataset({"rate": (("chain", "draw"), rates.reshape(4, -1))})
    return wo.from_draws(MODEL, data, stack.inference_data({"posterior": posterior}))


def test_a_failed_fit_is_stamped(fleet, ax):
    with pytest.warns(wo.DiagnosticWarning):
        stuck = from_chains(stats.gamma(6, scale=1 / 2500).ppf(np.arange(1, 401) / 401), fleet.data)
    for plot in ("cumulative_failures", "duane", "mtbf", "interarrival_times"):
        ax.clear()
        (stamp,) = getattr(wo.plot, plot)(stuck, ax=ax).texts
        assert "FAILED" in stamp.get_text()


def test_chains_of_a_repair_fit(fleet, ax, drawn):
    rates = np.random.default_rng(0).gamma(6, 1 / 2500, (4, 1000))
    fit = from_chains(rates, fleet.data)
    assert drawn(wo.plot.trace(fit, "mtbf", ax=ax), "Chain 2")[1] == approx(1 / rates[2])
    ax.clear()
    assert wo.plot.rank(fit, "mtbf", ax=ax).get_title().startswith("Ranks of mtbf")


@pytest.mark.parametrize("plot", ["cumulative_failures", "duane", "mtbf"])
def test_no_failures_are_noted(plot, ax):
    with pytest.warns(wo.WearoutWarning, match="no failure"):
        fit = wo.fit(MODEL, times([], end=800))
    getattr(wo.plot, plot)(fit, ax=ax)
    assert any("No unit failed" in x for x in ax.get_legend_handles_labels()[1])


def test_each_kind_of_plot_refuses_the_other_kind_of_fit(fleet, conjugate, ax):
    for plot in ("probability", "reliability", "hazard", "cumulative_hazard"):
        with pytest.raises(wo.WearoutError, match="is for lives"):
            getattr(wo.plot, plot)(fleet, ax=ax)
    for plot in ("cumulative_failures", "duane", "mtbf", "interarrival_times"):
        with pytest.raises(wo.WearoutError, match="is for a repairable system"):
            getattr(wo.plot, plot)(conjugate, ax=ax)
