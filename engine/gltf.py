"""Reads the binary glTF files that are baked for the game."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import pygltflib

from engine.model import MAX_BONES, Material, Model, Part, Skeleton
from engine.transforms import IDENTITY, from_quaternion, scale, translate

_TYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}


@cache
def load_model(path: Path) -> Model:
    """Every mesh in a GLB file, with its first skin."""
    file = _File(path)
    return Model(tuple(file.parts()), file.skeleton())


class _File:
    def __init__(self, path: Path) -> None:
        self._gltf = pygltflib.GLTF2.load_binary(path)
        self._blob = self._gltf.binary_blob()
        self._parent = {child: i for i, node in enumerate(self._gltf.nodes) for child in node.children}

    def _read(self, index: int) -> np.ndarray:
        accessor = self._gltf.accessors[index]
        view = self._gltf.bufferViews[accessor.bufferView]
        kind, width = np.dtype(_TYPES[accessor.componentType]), _WIDTHS[accessor.type]
        values: np.ndarray = np.ndarray(
            (accessor.count, width),
            kind,
            self._blob,
            (view.byteOffset or 0) + (accessor.byteOffset or 0),
            (view.byteStride or width * kind.itemsize, kind.itemsize),
        )
        return values / np.iinfo(kind.name).max if accessor.normalized else values

    def _placement(self, index: int | None) -> np.ndarray:
        if index is None:
            return IDENTITY
        node = self._gltf.nodes[index]
        if node.matrix:
            local = np.reshape(node.matrix, (4, 4)).T
        else:
            turn = from_quaternion(node.rotation or (0, 0, 0, 1))
            local = translate(*(node.translation or (0, 0, 0))) @ turn @ scale(*(node.scale or (1, 1, 1)))
        return self._placement(self._parent.get(index)) @ local

    def skeleton(self) -> Skeleton:
        if not self._gltf.skins:
            return Skeleton()
        skin = self._gltf.skins[0]
        if len(skin.joints) > MAX_BONES:
            raise ValueError(f"the skin has {len(skin.joints)} bones, and {MAX_BONES} is the limit")
        bones = {node: bone for bone, node in enumerate(skin.joints)}
        return Skeleton(
            names=tuple(self._gltf.nodes[node].name for node in skin.joints),
            parents=tuple(bones.get(self._parent.get(node), -1) for node in skin.joints),
            rest=np.array([self._placement(node) for node in skin.joints]),
        )

    def _material(self, index: int | None) -> Material:
        if index is None:
            return Material()
        material = self._gltf.materials[index]
        surface = material.pbrMetallicRoughness or pygltflib.PbrMetallicRoughness()
        red, green, blue, opacity = surface.baseColorFactor
        emission = tuple(material.emissiveFactor)
        return Material(material.name or "", (red, green, blue), opacity, surface.roughnessFactor, emission)

    def parts(self) -> Iterator[Part]:
        for index, node in enumerate(self._gltf.nodes):
            if node.mesh is not None:
                placement = IDENTITY if node.skin is not None else self._placement(index)
                for primitive in self._gltf.meshes[node.mesh].primitives:
                    yield self._part(node.name or "", primitive, placement)

    def _part(self, node: str, primitive: pygltflib.Primitive, placement: np.ndarray) -> Part:
        attributes = primitive.attributes
        positions = self._read(attributes.POSITION) @ placement[:3, :3].T + placement[:3, 3]

        def optional(accessor: int | None, default: tuple[int, ...]) -> np.ndarray:
            return np.tile(default, (len(positions), 1)) if accessor is None else self._read(accessor)

        return Part(
            node=node,
            material=self._material(primitive.material),
            positions=positions,
            normals=self._read(attributes.NORMAL) @ np.linalg.inv(placement[:3, :3]),
            colours=optional(attributes.COLOR_0, (1, 1, 1))[:, :3],
            joints=optional(attributes.JOINTS_0, (0, 0, 0, 0)),
            weights=optional(attributes.WEIGHTS_0, (1, 0, 0, 0)),
            triangles=self._read(primitive.indices).reshape(-1, 3).astype(np.uint32),
        )
