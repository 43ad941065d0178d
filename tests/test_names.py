import ast
from collections import defaultdict
from pathlib import Path

SOURCE = Path(__file__).parent.parent / "console"


def test_a_search_for_a_class_finds_one_definition():
    modules = defaultdict(list)
    for path in SOURCE.rglob("*.py"):
        for node in ast.parse(path.read_bytes()).body:
            if isinstance(node, ast.ClassDef):
                modules[node.name].append(path.relative_to(SOURCE).as_posix())
    assert {name: found for name, found in modules.items() if len(found) > 1} == {}
