"""The equations of one mesh: its matrix, its loads and its ports."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from fieldprobe_models.arrays import Complexes, Floats
from fieldprobe_models.errors import ModelError
from fieldprobe_models.waves import wavenumber
from fieldprobe_models.wire.basis import make_basis
from fieldprobe_models.wire.loads import Load, Metal
from fieldprobe_models.wire.matrix import MatrixFiller
from fieldprobe_models.wire.mesh import Mesh
from fieldprobe_models.wire.sparse import Sparse
from fieldprobe_models.wire.symmetry import fold

MAX_UNKNOWNS = 5000


@dataclass(frozen=True)
class Solution:
    """The response at each frequency to one volt at each port, with the other ports shorted."""

    unknowns: Complexes
    """Of shape (frequencies, unknowns, ports)."""
    admittance: Complexes
    radiation: Complexes
    """For port voltages v, vᴴ · radiation · v is twice the radiated power."""
    loss: Complexes
    """The same for the power lost in wires and loads."""


class System:
    def __init__(self, mesh: Mesh, use_symmetry: bool = True) -> None:
        """Symmetry serves for whatever the ports drive, but not for an incident wave."""
        self.mesh = mesh
        folded = fold(mesh, use_symmetry)
        self.basis = make_basis(mesh, folded)
        if not 0 < len(self.basis) <= MAX_UNKNOWNS:
            raise ModelError(
                f"the model has {len(self.basis)} unknown currents and the solver takes 1 to {MAX_UNKNOWNS};"
                " change the number of segments"
            )
        self._filler = MatrixFiller(mesh, folded, self.basis)
        self._shapes = folded.unfold.times(self.basis.shapes)
        wires = mesh.structure.wires
        ports = {wire.port: index for index, wire in enumerate(wires) if wire.port is not None}
        gaps = self._gap_currents([ports[port] for port in range(len(ports))])
        functions = np.zeros((len(self.basis), len(ports)))
        gaps.transposed.add_to(functions)
        self.ports = self.basis.close_loops(functions)
        """For each port, a column: the voltages that a volt there induces, and so also its current."""
        self.loads = self._load_patterns()
        """Each kind of load, with the matrix between basis functions that an ohm of it makes."""

    def _gap_currents(self, wires: list[int]) -> Sparse:
        """From the basis functions to the mean current along each of these wires."""
        mesh = self.mesh
        rows, segments = np.nonzero(np.array(wires, dtype=np.intp)[:, None] == mesh.wire)
        shares = mesh.length[segments] / np.bincount(rows, mesh.length[segments])[rows]
        return Sparse(rows, 2 * segments, shares, (len(wires), 2 * len(mesh))).times(self._shapes)

    def _load_patterns(self) -> list[tuple[Load, Sparse]]:
        lumped: dict[Load, list[int]] = defaultdict(list)
        spread: dict[Load, list[int]] = defaultdict(list)
        for index, wire in enumerate(self.mesh.structure.wires):
            for circuit in wire.loads:
                lumped[circuit].append(index)
            metal: list[Load] = (
                [Metal(wire.conductivity, wire.radius)] if wire.conductivity < math.inf else []
            )
            for load in metal + list(wire.loads_per_metre):
                spread[load].append(index)
        samples = [(load, self._gap_currents(wires)) for load, wires in lumped.items()]
        for load, wires in spread.items():
            # ∫ I² ds over a segment is its length times mean² + rise²/12.
            times = np.bincount(wires, minlength=len(self.mesh.structure.wires))[self.mesh.wire]
            weights = np.sqrt(np.outer(times * self.mesh.length, (1, 1 / 12))).ravel()
            rows = np.flatnonzero(weights)
            samples.append((load, Sparse(rows, rows, weights[rows], (len(weights),) * 2).times(self._shapes)))
        return [(load, sample.transposed.times(sample)) for load, sample in samples]

    def wire_matrix(self, frequency_hz: float) -> Complexes:
        """The matrix of perfect wires without their loads. Its real part is radiation alone."""
        return self._filler.fill(float(wavenumber(frequency_hz)[0]))

    def load_impedances(self, frequencies_hz: Floats) -> Complexes:
        """Of shape (frequencies, kinds of load)."""
        values = [load.impedance(frequencies_hz) for load, _ in self.loads]
        return np.reshape(values, (len(values), len(frequencies_hz))).T.astype(np.complex128)

    def loaded(self, wires: Complexes, frequency_hz: float) -> Complexes:
        """The whole matrix, from that of the perfect wires."""
        if not self.loads:
            return wires
        matrix = np.zeros_like(wires)
        for (_, pattern), ohms in zip(
            self.loads, self.load_impedances(np.array([frequency_hz]))[0], strict=True
        ):
            pattern.add_to(matrix, ohms)
        # The matrix is symmetric, so its transpose serves for the columns.
        self.basis.close_loops(self.basis.close_loops(matrix).T)
        matrix += wires
        return matrix

    def solve(self, frequencies_hz: Floats) -> Solution:
        """Solve each frequency in full."""
        results = []
        for frequency in frequencies_hz:
            wires = self.wire_matrix(frequency)
            unknowns = solve_equations(self.loaded(wires, frequency), self.ports)
            functions = self.basis.to_functions(unknowns)
            ohms = self.load_impedances(np.array([frequency]))[0].real
            losses = (
                each * (pattern @ functions) for each, (_, pattern) in zip(ohms, self.loads, strict=True)
            )
            radiation = unknowns.conj().T @ (wires.real @ unknowns.real + 1j * (wires.real @ unknowns.imag))
            powers = radiation, functions.conj().T @ sum(losses, 0 * functions)
            results.append((unknowns, self.ports.T @ unknowns, *powers))
        return Solution(*(np.array(part) for part in zip(*results, strict=True)))

    def segment_currents(self, unknowns: Complexes) -> Complexes:
        """From (cases, unknowns) to (cases, segments, 2): the mean of the end currents, and the rise."""
        currents = self._shapes @ self.basis.to_functions(unknowns.T)
        return np.ascontiguousarray(currents.T).reshape(len(unknowns), -1, 2)

    def tested(self, voltages: Complexes) -> Complexes:
        """The transpose of `segment_currents`, for one case: the equations' right-hand side."""
        return self.basis.close_loops(self._shapes.transposed @ voltages.reshape(-1, 1))


def solve_equations(matrix: Complexes, voltages: Floats | Complexes) -> Complexes:
    try:
        return np.asarray(np.linalg.solve(matrix, voltages), dtype=np.complex128)
    except np.linalg.LinAlgError:
        raise ModelError("the model's equations have no solution; look for wires that overlap") from None
