"""The probabilities of the cells that maximise a nonparametric likelihood.

The log-likelihood is the sum over units of ln P(seen) - ln P(visible). Each round takes three
uphill steps, since each is slow where another is fast: a self-consistency step rescales the
cells, an isotonic step empties and reopens them, and a Newton step settles those that are open.
"""

import numpy as np

from wearout.arrays import Array
from wearout.errors import NoMaximumError
from wearout.mle.cells import Cells, Runs

_TOLERANCE = 1e-9
_ROUNDS = 500


@np.errstate(all="ignore")
def best_masses(cells: Cells) -> Array:
    """Masses that meet the Karush-Kuhn-Tucker conditions; an error if none are found."""
    likelihood = _Likelihood(cells.seen.merged(), cells.visible.merged())
    mass = np.full(len(cells), 1 / len(cells))
    for _ in range(_ROUNDS):
        ratio = np.divide(*likelihood.pulls(mass))
        if not (np.isfinite(ratio).all() and ratio.min() > 0):
            break
        # No cell would gain from more probability, and no open cell from less.
        if ratio.max() < 1 + _TOLERANCE and ratio[mass > 0].min() > 1 - _TOLERANCE:
            return mass
        mass = mass * ratio / (mass @ ratio)
        if not likelihood.seen.total(mass).min() > 0:
            break
        mass = likelihood.climbed(mass, likelihood.isotonic_step(mass))
        mass = likelihood.climbed(mass, likelihood.newton_step(mass))
    raise NoMaximumError(
        "The Turnbull estimate did not converge, so there is none to report. Round the ages to "
        "fewer distinct values, or fit a distribution."
    )


class _Likelihood:
    def __init__(self, seen: Runs, visible: Runs) -> None:
        self.seen, self.visible = seen, visible

    def pulls(self, mass: Array) -> tuple[Array, Array]:
        """The positive and the negative part of the gradient in the masses."""
        up, down = (
            runs.covering(len(mass), runs.units / runs.total(mass))
            for runs in (self.seen, self.visible)
        )
        return up, down

    def climbed(self, mass: Array, step: Array) -> Array:
        """``mass`` moved by as much of ``step`` as raises the likelihood."""
        seen, visible = self.seen, self.visible
        in_seen, in_visible = seen.total(mass), visible.total(mass)
        for halvings in range(12):
            change = np.maximum(step / 2**halvings, -mass)
            growth = seen.total(change) / in_seen
            # Emptying a unit's whole span can look finite after rounding.
            if not growth.min() > -0.99:
                continue
            # Summed as changes, the gain keeps its digits right up to the maximum.
            loss = visible.units @ np.log1p(visible.total(change) / in_visible)
            if seen.units @ np.log1p(growth) >= loss:
                return (mass + change) / (mass + change).sum()
        return mass

    def isotonic_step(self, mass: Array) -> Array:
        """Newton's step in the cumulative probabilities, by the diagonal alone, kept rising."""
        from scipy.optimize import isotonic_regression

        edges = len(mass) + 1
        stiffness = np.zeros(edges)
        # The share of the windows only keeps an edge that no span touches from having no weight.
        for runs, share in ((self.seen, 1), (self.visible, 1e-3)):
            bend = share * runs.units / runs.total(mass) ** 2
            stiffness += np.bincount(runs.first, bend, edges) + np.bincount(runs.stop, bend, edges)
        slope = -np.diff(np.subtract(*self.pulls(mass)))
        target = np.cumsum(mass)[:-1] + slope / stiffness[1:-1]
        rising = np.clip(isotonic_regression(target, weights=stiffness[1:-1]).x, 0, 1)
        return np.diff(np.r_[0, rising, 1]) - mass

    def newton_step(self, mass: Array) -> Array:
        """Newton's step in the cumulative probabilities of the open cells."""
        from scipy import sparse
        from scipy.sparse.linalg import LinearOperator, cg, splu

        step, held = np.zeros(len(mass)), mass > 0
        edge, size = np.r_[0, np.cumsum(held)], int(held.sum()) + 1
        if size < 3:
            return step

        def curvature(runs: Runs) -> "sparse.csr_array":
            bend = runs.units / runs.total(mass) ** 2
            links = sparse.csr_array((bend, (edge[runs.first], edge[runs.stop])), (size, size))
            links = links + links.T
            return (sparse.diags_array(links.sum(axis=0)) - links).tocsr()[1:-1, 1:-1]

        seen, visible = curvature(self.seen), curvature(self.visible)
        # Failures at known times link neighbouring edges, so three diagonals hold most of it.
        band = sparse.triu(sparse.tril(seen, 1), -1)
        band = band + sparse.diags_array(1e-12 * seen.diagonal() + 1e-6 * visible.diagonal())
        rough = LinearOperator(seen.shape, splu(band.tocsc(), permc_spec="NATURAL").solve)
        slope = -np.diff(np.subtract(*self.pulls(mass))[held])
        move, _ = cg(seen - visible, slope, M=rough, rtol=1e-4, maxiter=100)
        step[held] = np.diff(np.r_[0, move, 0])
        return step
