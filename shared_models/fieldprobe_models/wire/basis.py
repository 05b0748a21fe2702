"""The unknown currents.

Each basis function carries one ampere through a node, from one segment into another or into the ground,
and falls to zero at their far ends. On a segment a current is known by its mean and by its rise from
start to end, and the rise is its charge.

As the frequency falls, the charge's part of the matrix swamps the rest and rounding destroys currents that
flow in closed loops. So the functions are split into a tree, and loops whose charge is exactly zero.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldprobe_models.arrays import Floats
from fieldprobe_models.wire.mesh import Mesh
from fieldprobe_models.wire.sparse import Sparse
from fieldprobe_models.wire.symmetry import Fold

_GROUND = -1
# A wire grid has so many that a sparse matrix repays its import.
_MANY_LOOPS = 150
End = tuple[int, int]
"""A segment, and 0 for its start or 1 for its end."""


@dataclass(frozen=True)
class Basis:
    shapes: Sparse
    """From the functions, those of the tree first, to the (mean, rise) on each kept segment."""
    loops: Any
    """For each of the other functions, a column: the currents in the tree that close it into a loop."""

    def __len__(self) -> int:
        return self.shapes.shape[1]

    @property
    def tree_size(self) -> int:
        return int(self.loops.shape[0])

    def to_functions(self, unknowns: NDArray[Any]) -> NDArray[Any]:
        """From the currents of tree and loops to those of the functions."""
        functions = unknowns.copy()
        functions[: self.tree_size] += _real_times(self.loops, unknowns[self.tree_size :])
        return functions

    def close_loops(self, tested: NDArray[Any]) -> NDArray[Any]:
        """Turn rows tested with the functions into rows tested with tree and loops, in place."""
        tested[self.tree_size :] += _real_times(self.loops.T, tested[: self.tree_size])
        return tested


def _real_times(real: Any, other: NDArray[Any]) -> NDArray[Any]:
    """A real matrix times a real or complex one, at half the cost of a complex product."""
    if 0 in real.shape:
        return np.zeros((real.shape[0], other.shape[1]))
    return np.ascontiguousarray(real @ np.ascontiguousarray(other).view(np.float64)).view(other.dtype)


def make_basis(mesh: Mesh, folded: Fold) -> Basis:
    meeting: dict[int, list[End]] = defaultdict(list)
    for segment, nodes in enumerate(mesh.nodes[folded.kept].tolist()):
        for side, node in enumerate(nodes):
            meeting[node].append((segment, side))
    paths: list[tuple[End, End]] = []
    for node, ends in meeting.items():
        source, sinks = ((_GROUND, 0), ends) if folded.earthed[node] else (ends[0], ends[1:])
        paths += [(source, sink) for sink in sinks]
    order, loops = _tree_and_loops([(a[0], b[0]) for a, b in paths], len(folded.kept))
    if loops.shape[1] > _MANY_LOOPS:
        from scipy.sparse import csr_array

        loops = csr_array(loops)

    entries = []
    for column, index in enumerate(order):
        for (segment, side), rise in zip(paths[index], (1.0, -1.0), strict=True):
            if segment != _GROUND:
                entries += [(2 * segment, column, rise * (side - 0.5)), (2 * segment + 1, column, rise)]
    rows, columns, values = np.reshape(entries, (-1, 3)).T
    shape = (2 * len(folded.kept), len(paths))
    return Basis(Sparse(rows.astype(np.intp), columns.astype(np.intp), values, shape), loops)


def _tree_and_loops(edges: list[tuple[int, int]], segments: int) -> tuple[list[int], Floats]:
    """Search breadth first, which keeps the loops short, through segments joined by functions."""
    onward: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for index, (source, sink) in enumerate(edges):
        onward[source].append((sink, index, 1))
        onward[sink].append((source, index, -1))
    # For each segment, and last for the ground, the tree currents that bring an ampere from the root.
    routes = np.zeros((segments + 1, segments), dtype=np.int8)
    tree: list[int] = []
    reached: set[int] = set()
    for root in list(onward):
        queue = [] if root in reached else [root]
        reached.add(root)
        for here in queue:
            for there, index, way in onward[here]:
                if there not in reached:
                    reached.add(there)
                    queue.append(there)
                    routes[there] = routes[here]
                    routes[there, len(tree)] = way
                    tree.append(index)
    links = sorted(set(range(len(edges))) - set(tree))
    sources, sinks = np.array([edges[index] for index in links], dtype=np.intp).reshape(-1, 2).T
    return tree + links, (routes[sources] - routes[sinks])[:, : len(tree)].T.astype(np.float64)
