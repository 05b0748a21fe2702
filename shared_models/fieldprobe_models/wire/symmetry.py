"""Folding a mesh about its planes of symmetry, each of which halves the unknowns.

A perfect ground is one more such plane, whose far side is not part of the mesh.
"""

from dataclasses import dataclass

import numpy as np

from fieldprobe_models.arrays import Bools, Floats, Ints
from fieldprobe_models.wire.mesh import Mesh
from fieldprobe_models.wire.neighbours import close_pairs
from fieldprobe_models.wire.sparse import Sparse

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Image:
    """Maps a point p to flips * p + shift, and multiplies its charge and mirrored current by `sign`."""

    flips: Floats
    shift: Floats
    sign: float

    def then(self, other: "Image") -> "Image":
        return Image(self.flips * other.flips, self.shift + other.shift, self.sign * other.sign)


_ITSELF = Image(np.ones(3), np.zeros(3), 1.0)
GROUND_IMAGE = Image(np.array([1.0, 1.0, -1.0]), np.zeros(3), -1.0)


@dataclass(frozen=True)
class Fold:
    kept: Ints
    """The segments that carry the unknowns."""
    earthed: Bools
    """For each node, whether current may flow from it into its image."""
    images: list[Image]
    """All that act on the kept segments, the first being themselves."""
    copies: int
    """How many of the images are part of the mesh."""
    unfold: Sparse
    """From the kept segments' (mean, rise) of current to those of every segment."""


def fold(mesh: Mesh, use_symmetry: bool) -> Fold:
    """Fold about each plane in which the wires, the loads and every port are their own mirror image."""
    structure = mesh.structure
    keep = np.ones(len(mesh), dtype=bool)
    earthed = (mesh.points[:, 2] == 0) & (structure.ground and structure.joins_ground)
    images = [_ITSELF]
    for axis in range(2 if structure.ground else 3) if use_symmetry else ():
        middle = (mesh.points[:, axis].min() + mesh.points[:, axis].max()) / 2
        height = mesh.points[:, axis] - middle
        side = np.sign(height) * (abs(height) > _TOLERANCE * mesh.length.min())
        ends = side[mesh.nodes]
        if not ends.any() or (ends.prod(axis=1) < 0).any():
            continue
        mirror = _symmetry(mesh, axis, middle)
        if mirror:
            # No current flows along an electric wall.
            keep &= ends.sum(axis=1) >= (1 if mirror.sign < 0 else 0)
            earthed |= (side == 0) & (mirror.sign < 0)
            images += [image.then(mirror) for image in images]
    kept = np.flatnonzero(keep)
    below = [image.then(GROUND_IMAGE) for image in images] if structure.ground else []
    return Fold(kept, earthed, images + below, len(images), _unfolding(mesh, kept, images))


def _partners(mesh: Mesh, image: Image) -> tuple[Ints, Floats] | None:
    """The segment that each is mapped onto, and whether it then points the same way (1) or not (-1)."""
    reach = 8 * _TOLERANCE * mesh.length
    i, partner = close_pairs(mesh.centre * image.flips + image.shift, mesh.centre, reach)
    if not np.array_equal(i, np.arange(len(mesh))):
        return None
    way = np.sign(np.vecdot(mesh.span * image.flips, mesh.span[partner]))
    mismatch = np.linalg.norm(mesh.span * image.flips - way[:, None] * mesh.span[partner], axis=1)
    return (partner, way) if (mismatch <= reach).all() else None


def _symmetry(mesh: Mesh, axis: int, middle: float) -> Image | None:
    normal = np.eye(3)[axis]
    mirror = Image(1 - 2 * normal, 2 * middle * normal, 1.0)
    found = _partners(mesh, mirror)
    if found is None:
        return None
    signs = set()
    wires = mesh.structure.wires
    for index, other, way in set(zip(mesh.wire, mesh.wire[found[0]], found[1], strict=True)):
        a, b = wires[index], wires[other]
        if any(getattr(a, name) != getattr(b, name) for name in _ELECTRICAL):
            return None
        if a.loads and abs(a.length - b.length) > _TOLERANCE * a.length:
            return None
        if a.port is not None:
            signs.add(float(way))
    return Image(mirror.flips, mirror.shift, signs.pop()) if len(signs) == 1 else None


_ELECTRICAL = ("radius", "conductivity", "port", "loads", "loads_per_metre")


def _unfolding(mesh: Mesh, kept: Ints, images: list[Image]) -> Sparse:
    rows, values = [], []
    for image in images:
        found = None if image is _ITSELF else _partners(mesh, image)
        partner, way = found or (np.arange(len(mesh)), np.ones(len(mesh)))
        # Turning a segment round changes the sign of its current, and so leaves the rise as it was.
        rows.append(2 * partner[kept, None] + (0, 1))
        values.append(image.sign * np.column_stack([way[kept], np.ones(len(kept))]))
    columns = np.tile(np.arange(2 * len(kept)), len(images))
    return Sparse(np.ravel(rows), columns, np.ravel(values), (2 * len(mesh), 2 * len(kept)))
