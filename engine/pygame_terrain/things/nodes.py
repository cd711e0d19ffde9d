"""The named nodes of a model file, by which some of its faces can be left out."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TypeAlias

from .. import checks


@dataclass(frozen=True, eq=False)
class Node:
    """Two nodes may share a name, and are still two."""

    name: str


Tree: TypeAlias = dict[Node, Node | None]  # each node's parent; a parent comes before its children


def names_in(tree: Tree) -> list[str]:
    return list(dict.fromkeys(node.name for node in tree))


def branches(tree: Tree, names: Collection[str]) -> set[Node]:
    """The nodes that have any of these names, and all their descendants."""
    known = names_in(tree)
    for name in names:
        if not isinstance(name, str):
            raise TypeError(f"a node's name must be a str, not {name!r}: for a list, use *names")
        if name not in known:
            hint = checks.suggest(name, known) if known else "it has no named nodes"
            raise ValueError(f"the model has no node called {name!r}; {hint}")
    found: set[Node] = set()
    for node, parent in tree.items():
        if node.name in names or parent in found:
            found.add(node)
    return found
