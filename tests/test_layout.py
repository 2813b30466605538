"""A name in the package means one thing."""

import ast
from collections import defaultdict
from pathlib import Path

import hestonrv


def classes_and_constants(source):
    for node in ast.parse(source).body:
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        names = [each.id for t in filter(None, targets) for each in ast.walk(t) if isinstance(each, ast.Name)]
        names += [node.name] if isinstance(node, ast.ClassDef) else []
        yield from (name.lstrip("_") for name in names if name.lstrip("_")[:1].isupper())


def test_no_two_classes_or_constants_share_a_name():
    assert list(classes_and_constants("class A: ...\n_B, c = 1, 2\nD: int = 3")) == ["A", "B", "D"]
    homes = defaultdict(set)
    for file in Path(hestonrv.__file__).parent.rglob("*.py"):
        for name in classes_and_constants(file.read_text("utf-8")):
            homes[name].add(file)
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}
