"""The rig of a glTF file that has clips: which pieces they move, and how far."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ... import checks
from ...checks import Doubles
from ...errors import FormatError
from .. import meshes
from ..animation.clips import Clip
from ..animation.deforming import Deformer, Morphs
from ..animation.rig import Figure, Piece, Rig
from ..animation.skeleton import Skeleton
from . import gltf_clips
from .document import Document
from .gltf_clips import Budget
from .gltf_meshes import Copy, Primitive

# Each clip is checked against each node and mesh. This keeps a small file from taking minutes.
MAX_STEPS = 1 << 21


def read(document: Document, skeleton: Skeleton, copies: list[Copy]) -> Rig:
    clips = gltf_clips.read(document)
    try:
        with gltf_clips.damage_named():
            pieces = _pieces(skeleton, clips.values(), copies)
    except FormatError as error:
        pieces = tuple(Piece(copy.part) for copy in copies if not copy.hidden)
        clips = {name: Clip(clip.length, damage=str(error)) for name, clip in clips.items()}
    moving = [(each, *each.radii()) for _, each in pieces if each]
    reach, room = 0.0, MAX_STEPS
    for name, clip in clips.items():
        room -= len(skeleton.parents) + len(moving)
        if room < 0:
            clips[name] = Clip(clip.length, damage="the file has too many clips and nodes")
        elif (farthest := _reach(skeleton, clip, moving)) <= checks.MAX_LENGTH:
            reach = max(reach, farthest)
        else:
            clips[name] = Clip(clip.length, damage="it moves a mesh beyond all bounds")
    # A mesh that is scaled to nothing at rest may come out of that either way round.
    mirrors = any(copy.hidden for copy in copies) and bool((skeleton.rest.scale < 0).any())
    mirrors = mirrors or any(_mirrors(skeleton, clip) for clip in clips.values())
    return Rig((Figure(pieces, clips, skeleton, reach, mirrors),))


def _pieces(skeleton: Skeleton, clips: Iterable[Clip], copies: list[Copy]) -> tuple[Piece, ...]:
    """The copies that show at rest, and those hidden ones that a clip may reveal."""
    channels = [channel for clip in clips for channel in clip.channels]
    morphed = {channel.node for channel in channels if channel.path == "weights"}
    moved = {channel.node for channel in channels if channel.path != "weights"}
    for node, parent in skeleton.parents.items():
        if parent in moved:
            moved.add(node)
    pieces, budget, morphs = [], Budget("morph targets"), dict[Primitive, Morphs | None]()
    for part, deformer, primitive, hidden in copies:
        if deformer.node in morphed:
            if primitive not in morphs:
                budget.spend(primitive.morph_targets * deformer.vertices.size)
                morphs[primitive] = primitive.morphs()
            deformer = replace(deformer, morphs=morphs[primitive])
        followed = deformer.skin.nodes.tolist() if deformer.skin else [deformer.node]
        if moved.intersection(followed) or (deformer.morphs and not hidden):
            pieces.append(Piece(part, deformer))
        elif not hidden:
            pieces.append(Piece(part))
    meshes.check_count(sum(len(piece.part.faces) for piece in pieces), FormatError)
    return tuple(pieces)


def _reach(
    skeleton: Skeleton, clip: Clip, moving: list[tuple[Deformer, Doubles, Doubles]]
) -> float:
    """A bound on how far the clip takes a vertex from the origin. NaN if there is none."""
    distance, stretch = clip.limits(skeleton)
    weights = {each.node: each.largest() for each in clip.channels if each.path == "weights"}
    reaches = [0.0]
    for deformer, radii, growth in moving:
        if deformer.morphs and deformer.node in weights:
            rest = deformer.morphs.weights
            change = weights[deformer.node][: len(rest)] + abs(rest)
            radii = radii + growth @ change
        nodes = deformer.skin.nodes if deformer.skin else [deformer.node]
        reaches.append((distance[nodes] + stretch[nodes] * radii).max())
    return float(np.max(reaches))


def _mirrors(skeleton: Skeleton, clip: Clip) -> bool:
    """Whether the clip gives a node a mirroring scale that it lacks at rest, or the reverse."""
    return any(
        ((each.values.prod(axis=1) < 0) != (skeleton.rest.scale[each.node].prod() < 0)).any()
        for each in clip.channels
        if each.path == "scale"
    )
