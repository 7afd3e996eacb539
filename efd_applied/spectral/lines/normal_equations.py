"""The normal equations of a fit of sinusoids, without a matrix that has a row for each sample.

The fit is a sum of terms with three parameters each: a parabola at frequency 0, then the
sinusoids. Each column of its Jacobian is ``Re(factor * t**power * exp(2j * pi * f * t))``. So the
product of two columns needs only the window's sums at the sum and the difference of two
frequencies. Terms that hardly leak into each other are solved apart, which repeated steps make
good.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from efd_paper.arrays import Bins, Floats

from .window import Window

FEW_TERMS = 24  # are solved together, however little they leak
COUPLED = 0.03  # of a term's amplitude: it is solved with any other that it leaks so much into
RIDGE = 1e-6  # of the sum of the weights: more than the errors of the sums, so never singular
MOST_POWERS = 5  # of time: the square of a parabola


class Columns(NamedTuple):
    """Each term's frequency, and the factor and the power of each of its three columns."""

    frequencies: Floats
    factors: np.ndarray
    powers: Bins

    @classmethod
    def of(cls, frequencies: Floats, amplitudes: np.ndarray) -> Columns:
        """Return those of a parabola, and of each sinusoid's cosine, sine and frequency."""
        factors, powers = (
            np.ones((len(frequencies) + 1, 3), complex),
            np.tile([0, 0, 1], (len(frequencies) + 1, 1)),
        )
        factors[1:, 1], factors[1:, 2] = -1j, 2j * np.pi * np.exp(1j * np.angle(amplitudes))
        powers[0] = 0, 1, 2
        return cls(np.r_[0, frequencies], factors, powers)

    def gradient(self, window: Window, residual: Floats) -> Floats:
        """Return the product of each column with the residual."""
        sums = window.sums(residual, self.frequencies, 3).T
        return (self.factors * np.take_along_axis(sums, self.powers, axis=1)).real


class Inverse:
    """The inverse of the normal equations, in blocks. `groups` numbers each term's block."""

    def __init__(self, window: Window, columns: Columns) -> None:
        frequencies, count = columns.frequencies, len(columns.frequencies)
        self.groups, has_images = np.zeros(count, int), np.ones(count, bool)
        if count > FEW_TERMS:
            direct, by_image = (leak > COUPLED for leak in window.leakage(frequencies))
            self.groups = sparse.csgraph.connected_components(sparse.csr_array(direct | by_image))[
                1
            ]
            has_images = np.isin(self.groups, self.groups[by_image.any(axis=1)])
        i, j = np.nonzero(np.triu(self.groups[:, np.newaxis] == self.groups))
        products = _products(window, columns, i, j, has_images[i])

        # Blocks of one size are inverted together.
        pair = np.zeros((count, count), np.int32)
        pair[j, i] = len(i) + np.arange(len(i))
        pair[i, j] = np.arange(len(i))
        products = np.concatenate((products, products.swapaxes(1, 2)))
        order = self.groups.argsort(kind="stable")
        sizes, self.blocks = np.bincount(self.groups)[self.groups[order]], []
        for size in np.unique(sizes):
            terms = order[sizes == size].reshape(-1, size)
            gram = products[pair[terms[:, :, np.newaxis], terms[:, np.newaxis]]].swapaxes(2, 3)
            gram = gram.reshape(-1, 3 * size, 3 * size) + RIDGE * window.size * np.eye(3 * size)
            self.blocks.append((terms, np.linalg.inv(gram).reshape(-1, size, 3, size, 3)))

    def solved(self, gradient: Floats) -> Floats:
        """Return the step of each term's three parameters."""
        step = np.empty_like(gradient)
        for terms, inverse in self.blocks:
            step[terms] = np.einsum("giajb,gjb->gia", inverse, gradient[terms])
        return step

    def covariances(self) -> Floats:
        """Return those of each term's three parameters, in white noise of variance 1."""
        own = np.empty((len(self.groups), 3, 3))
        for terms, inverse in self.blocks:
            own[terms] = np.einsum("giaib->giab", inverse)
        return own


def _products(window: Window, columns: Columns, i: Bins, j: Bins, has_image: np.ndarray) -> Floats:
    """Return the 3 x 3 products of the columns of the terms `i` with those of the terms `j`."""
    frequencies, factors, powers = columns
    pairs = np.r_[frequencies[i] - frequencies[j], (frequencies[i] + frequencies[j])[has_image]]
    sums = window.sums(1.0, pairs, MOST_POWERS).T
    direct, image = sums[: len(i)], np.zeros((len(i), MOST_POWERS), complex)
    image[has_image] = sums[len(i) :]
    chosen = (
        np.arange(len(i))[:, np.newaxis, np.newaxis],
        powers[i, :, np.newaxis] + powers[j, np.newaxis],
    )
    other = factors[j, np.newaxis]
    return (
        factors[i, :, np.newaxis] * (other * image[chosen] + other.conj() * direct[chosen])
    ).real / 2
