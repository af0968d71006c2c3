import io
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import wearout as wo
from wearout.distributions import FAMILIES

LIFE_PLOTS = ["probability", "reliability", "hazard", "cumulative_hazard"]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def band(ax):
    """The times, and the lower and upper edge at each."""
    x, y = ax.collections[0].get_paths()[0].vertices.T
    times = np.unique(x)
    return times, *np.array([(y[x == t].min(), y[x == t].max()) for t in times]).T


def bend(ax, x, y):
    """How far, in pixels, the part of a line that is in view strays from a straight one."""
    shown = (y > ax.get_ylim()[0]) & (y < ax.get_ylim()[1])
    assert shown.sum() > 5
    across, up = ax.transData.transform(np.c_[x, y][shown]).T
    return np.abs(np.polyval(np.polyfit(across, up, 1), across) - up).max()


@pytest.mark.parametrize(
    ("plot", "at_rate"),
    [
        ("probability", lambda rate, t: -np.expm1(-rate * t)),
        ("reliability", lambda rate, t: np.exp(-rate * t)),
        ("hazard", lambda rate, t: rate + 0 * t),
        ("cumulative_hazard", lambda rate, t: rate * t),
    ],
)
def test_the_line_band_and_mle_are_the_closed_forms(plot, at_rate, conjugate, ax, drawn):
    assert getattr(wo.plot, plot)(conjugate, ax=ax, level=0.8) is ax
    low, median, high = stats.gamma(12, scale=1 / 9772).ppf([0.1, 0.5, 0.9])
    time, line = drawn(ax, "Posterior median")
    assert line == approx(at_rate(median, time))
    assert drawn(ax, "MLE")[1] == approx(at_rate(10 / 7772, time), rel=1e-5)
    assert band(ax)[1:] == approx(np.sort([at_rate(low, time), at_rate(high, time)], axis=0))
    assert "80% credible band" in legend(ax)
    assert "10 failed, 10 survived" in ax.get_title()
    assert not ax.texts


def test_points_are_median_ranks_on_weibull_paper(weibull, ax, drawn):
    time, failed = drawn(wo.plot.probability(weibull, ax=ax), "Failures")
    assert list(time) == list(weibull.data.lower[:10])
    assert failed == approx(stats.beta.median(np.arange(1, 11), np.arange(20, 10, -1)))
    assert bend(ax, time, stats.weibull_min.cdf(time, 0.8, scale=900)) < 1e-6
    assert list(drawn(ax, "Survivors")[0]) == [500]
    assert {"1%", "10%", "50%", "90%"} <= {label.get_text() for label in ax.get_yticklabels()}
    assert {"100", "200", "500"} <= {label.get_text() for label in ax.get_xticklabels()}


def test_ticks_follow_the_view(weibull, ax):
    wo.plot.probability(weibull, ax=ax).set_ylim(1e-7, 0.99999)
    labels = {label.get_text() for label in ax.get_yticklabels()}
    assert {"0.0001%", "0.1%", "10%"} <= labels
    assert len(labels) < 15


@pytest.mark.parametrize("family", list(FAMILIES))
def test_each_familys_paper_straightens_its_mle(family, handbook, ax, drawn):
    wo.plot.probability(wo.mle.fit(wo.LifeModel(family), handbook, bounds="wald"), ax=ax)
    assert bend(ax, *drawn(ax, "MLE")) < 1e-4
    assert ("paper for shape" in ax.get_title()) != FAMILIES[family].straight
    assert "90% Wald band" in legend(ax)
    ax.figure.savefig(io.BytesIO(), format="svg")


def test_a_users_family_has_paper_and_regression(handbook, ax, drawn, request):
    class InverseWeibull(wo.Family):
        name, title = "inverse-weibull", "inverse Weibull"
        spread = wo.Spread("shape", typical=1.5, power=-1)
        finite_mean = False

        def log_pdf(self, ops, w, s):
            return ops.log(s) - s * w - ops.exp(-s * w)

        def log_sf(self, ops, w, s):
            return ops.log1mexp(-ops.exp(-s * w))

        def quantile(self, ops, hazard, s):
            return -ops.log(-ops.log1mexp(-hazard)) / s

    request.addfinalizer(lambda: FAMILIES.pop("inverse-weibull"))
    model, truth = wo.LifeModel("inverse-weibull"), stats.invweibull(2, scale=200)
    time, _ = drawn(wo.plot.probability(wo.fit(model, handbook), ax=ax), "Posterior")
    assert bend(ax, time, truth.cdf(time)) < 1e-6
    line = wo.mle.rank_regression(
        model, wo.LifeData(truth.ppf([0.25, 0.5, 0.75])), positions="mean"
    )
    assert line.parameters == approx({"shape": 2, "scale": 200})


def test_a_threshold_is_taken_off_the_time_axis(handbook, ax, drawn):
    wo.plot.probability(wo.fit(wo.Weibull(threshold=40), handbook), ax=ax)
    assert drawn(ax, "Failures")[0] == approx(handbook.lower[:10] - 40)
    assert bend(ax, *drawn(ax, "MLE")) < 1e-4
    assert ax.get_xlabel() == "Hours, minus the threshold of 40"


def test_a_threshold_at_the_first_failure_keeps_that_point(handbook, ax, drawn):
    wo.plot.probability(wo.mle.fit(wo.Exponential(threshold=True), handbook), ax=ax)
    assert ax.get_xlim()[0] < drawn(ax, "Failures")[0][0] == 55


def test_inspections_are_drawn_at_their_ends(ax, drawn):
    data = wo.LifeData(lower=[0, 100, 200], upper=[100, 200, None], count=[5, 15, 80])
    wo.plot.probability(wo.fit(wo.Lognormal(), data), ax=ax)
    assert drawn(ax, "Failures (Turnbull)") == approx(np.array([[100, 200], [0.05, 0.2]]))


def test_the_steps_are_kaplan_meier_and_nelson_aalen(weibull, ax, drawn):
    time, height = drawn(wo.plot.reliability(weibull, ax=ax), "Kaplan-Meier")
    assert np.interp([50, 200, 499], time, height) == approx([1, 0.9, 0.5])
    time, height = drawn(wo.plot.cumulative_hazard(weibull, ax=ax), "Nelson-Aalen")
    assert np.interp([50, 200], time, height) == approx([0, 1 / 20 + 1 / 19])


def test_observed_rates_are_failures_over_running_time(ax):
    data = wo.LifeData([10, 30, 40], [1, 1, 0], count=[10, 10, 5], entry=[0, 0, 20])
    rates, edges, _ = wo.plot.hazard(wo.fit(wo.Weibull(), data), ax=ax).patches[0].get_data()
    assert list(edges) == [0, 10, 40]
    assert rates == approx([10 / 200, 10 / 300])


def test_late_entries_start_from_the_fitted_curve(ax, drawn):
    data = wo.LifeData([150, 250], [1, 0], entry=100, count=[1, 3])
    wo.plot.reliability(wo.fit(wo.Exponential(rate="gamma(1, 500)"), data), ax=ax)
    time, height = drawn(ax, "Kaplan-Meier, truncation filled in by the fit")
    start = np.exp(-100 * stats.gamma.median(2, scale=1 / 1000))
    assert np.interp([100, 200], time, height) == approx([start, 0.75 * start])


@pytest.mark.parametrize("plot", ["probability", "reliability"])
def test_data_with_no_nonparametric_estimate_say_so(plot, ax):
    data = wo.LifeData([1, 2, 3], truncation=[1.5, 9, 9])
    getattr(wo.plot, plot)(wo.fit(wo.Exponential(rate="gamma(4, 8)"), data), ax=ax)
    assert any("not shown" in words for words in legend(ax))


@pytest.mark.parametrize("plot", LIFE_PLOTS)
def test_no_failures_and_a_label_full_of_markup(plot, ax):
    data = wo.LifeData([1500, 2200], [0, 0], count=[8, 4], time_label=r"Cost $\oops_{$ in $")
    with pytest.warns(wo.WearoutWarning, match="No unit failed"):
        fit = wo.fit(wo.Weibull(), data)
    getattr(wo.plot, plot)(fit, ax=ax).figure.savefig(io.BytesIO(), format="png")
    assert ax.get_xlabel() == data.time_label
    assert not ax.xaxis.label.get_parse_math()
    assert ax.get_xlim()[0] < 1500 < 2200 < ax.get_xlim()[1]
    assert any(words.startswith("No unit failed") for words in legend(ax))
    assert not any(words.startswith("MLE") for words in legend(ax))


def test_a_large_table_is_thinned_but_keeps_its_ends_and_ranks(ax, drawn):
    size = 200_000
    lives = stats.expon.ppf((np.arange(size) + 0.5) / size)
    fit = wo.fit(wo.Exponential(), wo.LifeData(lives))
    time, failed = drawn(wo.plot.probability(fit, ax=ax), "Failures")
    assert 300 < len(time) < 1500
    assert (time[0], time[-1]) == (lives[0], lives[-1])
    rank = np.searchsorted(lives, time) + 1
    assert failed == approx(stats.beta.median(rank, size + 1 - rank), rel=1e-7)
    assert ax.get_ylim()[0] < failed[0] < failed[-1] < ax.get_ylim()[1]


@pytest.mark.parametrize("plot", LIFE_PLOTS)
def test_bad_arguments_are_refused(plot, weibull, ax):
    with pytest.raises(wo.WearoutError, match=r"result of wearout\.fit"):
        getattr(wo.plot, plot)(weibull.data, ax=ax)
    with pytest.raises(wo.WearoutError, match="level"):
        getattr(wo.plot, plot)(weibull, ax=ax, level=90)
    with pytest.raises(wo.WearoutError, match="one matplotlib Axes"):
        getattr(wo.plot, plot)(weibull, ax=ax.figure)


def test_pyplot_is_loaded_only_without_axes_and_nothing_global_changes():
    script = """
import sys, matplotlib, wearout as wo
from matplotlib.figure import Figure
matplotlib.use("agg")
before = dict(matplotlib.rcParams)
fit = wo.mle.fit(wo.Exponential(), wo.LifeData([1, 2, 3]))
wo.plot.probability(fit, ax=Figure().subplots())
assert "matplotlib.pyplot" not in sys.modules and dict(matplotlib.rcParams) == before
assert wo.plot.reliability(fit).figure is sys.modules["matplotlib.pyplot"].gcf()
"""
    subprocess.run([sys.executable, "-c", script], check=True)
