"""The impedance matrix of perfect wires: the mixed-potential equation, tested with its own basis.

Between nodes the current bulges as a sinusoid does, to second order in kh. That gives the accuracy of
sinusoidal functions on a coarse mesh, while the geometry stays the same at every frequency.
"""

from dataclasses import dataclass

import numpy as np

from fieldprobe_models.arrays import Complexes, Floats, Ints
from fieldprobe_models.constants import FREE_SPACE_IMPEDANCE
from fieldprobe_models.wire.basis import Basis
from fieldprobe_models.wire.integrals import (
    TO_MOMENTS,
    Segments,
    gauss_distances,
    static_moments,
    tube_moments,
)
from fieldprobe_models.wire.mesh import Mesh
from fieldprobe_models.wire.sparse import Sparse
from fieldprobe_models.wire.symmetry import Fold

# Segments tested at once. Small blocks stay in the cache and waste little of the symmetric matrix.
_BLOCK = 32
# Pairs nearer than this many segment lengths get exact static terms.
_NEAR = 3.3


def bulge(k: float | Floats, length: Floats) -> Floats:
    """A segment's mean current over the mean of the currents at its ends."""
    return 1 + (k * length) ** 2 / 12


@dataclass(frozen=True)
class _Coupling:
    """The geometry between a block of tested segments and one image of the segments from there on."""

    sign: float
    spans: Floats
    distances: Floats
    near: tuple[Ints, ...]
    corrections: Floats

    @classmethod
    def between(cls, tested: Segments, sources: Segments, sign: float, tubes: bool) -> "_Coupling":
        distances = gauss_distances(tested, sources)
        near = np.nonzero(distances.mean(axis=0) < _NEAR * np.maximum.outer(tested.length, sources.length))
        sampled = distances[:, near[0], near[1]]
        exact = (tube_moments if tubes else static_moments)(tested[near[0]], sources[near[1]])
        return cls(sign, sources.span, distances, near, exact - TO_MOMENTS @ np.array([1 / sampled, sampled]))

    def moments(self, k: float) -> Complexes:
        kernel = np.empty(self.distances.shape, dtype=np.complex128)
        # One tangent of the half angle is twice as fast as a sine and a cosine.
        tangent = np.tan(-k / 2 * self.distances)
        square = tangent**2
        scale = 1 / ((1 + square) * self.distances)
        np.multiply(1 - square, scale, out=kernel.real)
        np.multiply(2 * tangent, scale, out=kernel.imag)
        parts = (self.sign * TO_MOMENTS) @ kernel.view(np.float64).reshape(4, -1)
        moments = parts.view(np.complex128).reshape(kernel.shape)
        correction = self.corrections[0] - k**2 / 2 * self.corrections[1]
        moments[:, self.near[0], self.near[1]] += self.sign * correction
        return moments


@dataclass(frozen=True)
class _Block:
    segments: slice
    couplings: list[_Coupling]
    functions: Ints
    """Those that have current on the block."""
    shapes: Floats
    """Their mean and rise on each of its segments, of shape (functions, 2 × segments)."""

    def reduce(self, values: Complexes) -> Complexes:
        """From a row for each mean and rise to a row for each function."""
        parts = values.view(np.float64).reshape(self.shapes.shape[1], -1)
        return (self.shapes @ parts).view(np.complex128)


class MatrixFiller:
    """Works out the geometry once, and then fills the matrix at any wavenumber."""

    def __init__(self, mesh: Mesh, folded: Fold, basis: Basis) -> None:
        self._basis = basis
        self._scale = 1j * FREE_SPACE_IMPEDANCE / (4 * np.pi) * folded.copies
        self._segments = kept = Segments(mesh.centre, mesh.span, mesh.radius)[folded.kept]
        shapes, count = basis.shapes, len(folded.kept)
        segment, is_rise = np.divmod(shapes.rows, 2)
        charged = (is_rise == 1) & (shapes.columns < basis.tree_size)
        self._charges = Sparse(
            shapes.columns[charged], segment[charged], shapes.values[charged], (basis.tree_size, count)
        )
        self._blocks = []
        for first in range(0, count, _BLOCK):
            size, rest = min(_BLOCK, count - first), kept[first:]
            couplings = [
                _Coupling.between(
                    rest[:size],
                    Segments(rest.centre * image.flips + image.shift, rest.span * image.flips, rest.radius),
                    image.sign,
                    mesh.structure.tubes,
                )
                for image in folded.images
            ]
            inside = (segment >= first) & (segment < first + size)
            functions, row = np.unique(shapes.columns[inside], return_inverse=True)
            dense = np.zeros((len(functions), 2 * size))
            dense[row, shapes.rows[inside] - 2 * first] = shapes.values[inside]
            self._blocks.append(_Block(slice(first, first + size), couplings, functions, dense))

    def fill(self, k: float) -> Complexes:
        """The matrix between the currents of tree and loops, in ohms."""
        basis, count = self._basis, len(self._segments.radius)
        tree, has_loops = basis.tree_size, basis.tree_size < len(basis)
        # Only the upper triangle is worked out, and the transpose is added at the end.
        matrix = np.zeros((len(basis), len(basis)), dtype=np.complex128)
        tested = np.zeros((count, 2, len(basis)), dtype=np.complex128)
        potential = np.zeros((count, count) if has_loops else 0, dtype=np.complex128)
        for block in self._blocks:
            first = block.segments.start
            reactions, charges = self._react(block, k)
            if has_loops:
                potential[block.segments, first:] = charges
            else:
                reactions[:, 1, 1] -= charges / k**2
            rows = block.reduce(reactions).reshape(len(block.functions), 2, -1)
            tested[first:, :, block.functions] += rows.T
            matrix[block.functions] += block.reduce(tested[block.segments])
        del tested
        if has_loops:
            matrix = basis.close_loops(np.ascontiguousarray(basis.close_loops(matrix).T))
            matrix[:tree, :tree] -= self._charges @ np.ascontiguousarray((self._charges @ potential).T) / k**2
        matrix *= self._scale * k
        return np.asarray(matrix + matrix.T)

    def _react(self, block: _Block, k: float) -> tuple[Complexes, Complexes]:
        """Between means and rises: the reactions without the 1/k² term, and that term's potential."""
        spans = self._segments.span[block.segments]
        for index, coupling in enumerate(block.couplings):
            moments = coupling.moments(k)
            aligned = moments * (spans @ coupling.spans.T)
            if index == 0:
                scalar, vector = moments, aligned
            else:
                scalar += moments
                vector += aligned
        size = len(spans)
        scalar[:, :, :size] /= 2
        vector[:, :, :size] /= 2
        there = self._segments[block.segments.start :].length
        here = there[:size, None]
        reactions = np.empty((size, 2, 2, len(there)), dtype=np.complex128)
        reactions[:, 0, 0] = (
            bulge(k, here) * bulge(k, there) * vector[0] - (k * here * there) ** 2 * scalar[3]
        )
        reactions[:, 0, 1] = bulge(k, here) * vector[1] + here**2 * scalar[2]
        reactions[:, 1, 0] = bulge(k, there) * vector[2] + there**2 * scalar[1]
        reactions[:, 1, 1] = vector[3]
        return reactions, scalar[0]
