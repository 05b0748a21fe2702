"""Where a structure breaks the thin-wire assumptions."""

import numpy as np

from fieldprobe_models.arrays import Floats, Ints
from fieldprobe_models.constants import SPEED_OF_LIGHT
from fieldprobe_models.errors import ModelError
from fieldprobe_models.wire.mesh import Mesh, describe
from fieldprobe_models.wire.neighbours import close_pairs, nearest_approach
from fieldprobe_models.wire.structure import Structure

_THICKEST_KA = 0.2
_LARGEST_STEP = 4


def thin_below_hz(structure: Structure) -> float:
    """The frequency above which the current round the thickest wire is no longer even."""
    return _THICKEST_KA * SPEED_OF_LIGHT / (2 * np.pi * max(wire.radius for wire in structure.wires))


def touching(mesh: Mesh) -> tuple[Ints, Ints, Floats]:
    """The pairs of segments whose metal meets, each once, and the distance between their axes."""
    size = mesh.length + 2 * mesh.radius
    i, j = close_pairs(mesh.centre, mesh.centre, size)
    once = (size[i] > size[j]) | ((size[i] == size[j]) & (i < j))
    i, j = i[once], j[once]
    distance = nearest_approach(mesh.start[i], mesh.span[i], mesh.start[j], mesh.span[j])[1]
    meet = distance < mesh.radius[i] + mesh.radius[j]
    return i[meet], j[meet], distance[meet]


def check_mesh(mesh: Mesh) -> list[str]:
    """Return warnings, and refuse wires that lie in one another."""
    i, j, distance = touching(mesh)
    way = mesh.span[i] / mesh.length[i, None]
    offset = mesh.centre[j] - mesh.centre[i]
    in_line = np.linalg.norm(np.cross(way, mesh.span[j]), axis=1) < 1e-3 * mesh.length[j]
    overlap = (mesh.length[i] + mesh.length[j]) / 2 - abs(np.vecdot(offset, way))
    inside = in_line & (distance < 0.1 * mesh.radius[i]) & (overlap > 0.6 * mesh.length[j])
    for segment in j[inside][:1]:
        raise ModelError(f"two wires lie in one another at {describe(mesh.centre[segment])}; remove one")

    joined = (mesh.nodes[i, :, None] == mesh.nodes[j, None, :]).any(axis=(1, 2))
    ratio = mesh.radius[i] / mesh.radius[j]
    faults = {
        "wires touch at {} but are not joined; wires join only at the ends of segments": _unjoined(
            mesh, i, j
        ),
        f"the radius changes more than {_LARGEST_STEP} times at {{}}, where the reactance is uncertain": i[
            joined & (np.maximum(ratio, 1 / ratio) > _LARGEST_STEP)
        ],
    }
    if not mesh.structure.tubes:
        given = np.array([wire.length / wire.segments for wire in mesh.structure.wires])[mesh.wire]
        faults["the segment at {} is shorter than its wire's diameter; use fewer, or an EK card"] = (
            np.flatnonzero(given < 2 * mesh.radius)
        )
    if mesh.structure.ground:
        heights = mesh.points[mesh.nodes, 2]
        faults["the wire at {} is nearer the ground than its radius"] = np.flatnonzero(
            (heights.max(axis=1) < mesh.radius) & (abs(mesh.span[:, 2]) < mesh.length / 2)
        )
        if not mesh.structure.joins_ground:
            faults["the wire at {} ends on the ground but is not joined to it; GE 1 joins it"] = (
                np.flatnonzero(heights.min(axis=1) == 0)
            )
    return [text.format(describe(mesh.centre[found[0]])) for text, found in faults.items() if len(found)]


def _unjoined(mesh: Mesh, i: Ints, j: Ints) -> Ints:
    """Of touching pairs, those that are not simply neighbours along the wires or at a junction."""
    at_node: list[list[int]] = [[] for _ in mesh.points]
    nodes, lengths = mesh.nodes.tolist(), mesh.length.tolist()
    for segment, ends in enumerate(nodes):
        for node in ends:
            at_node[node].append(segment)
    for first, second in zip(i.tolist(), j.tolist(), strict=True):
        reach = 8 * (mesh.radius[first] + mesh.radius[second])
        seen, frontier = {first}, [(node, 0.0) for node in nodes[first]]
        for node, travelled in frontier:
            if second in seen:
                break
            for segment in set(at_node[node]) - seen:
                seen.add(segment)
                if travelled + lengths[segment] < reach:
                    frontier.append((sum(nodes[segment]) - node, travelled + lengths[segment]))
        if second not in seen:
            return np.array([first])
    return i[:0]
