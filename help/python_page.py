"""Makes the Python reference from the package's docstrings, which are in Google's style.

It parses the source and imports nothing, since the manual is built before the extension.
"""

import ast
import re
import textwrap
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent / "python/ambula"
SECTION = re.compile(r"^(Args|Keyword Args|Attributes|Raises):\n((?: {4}.*\n?)+)", re.M)
TITLES = {"Args": "Arguments", "Keyword Args": "Keywords"}
Definition = ast.FunctionDef | ast.ClassDef


def prose(node: ast.Module | Definition) -> str:
    """Returns its docstring, in which each section has become a list."""

    def as_list(section: re.Match[str]) -> str:
        entries = re.findall(r"^ {4}(\w[\w, ]*): (.*(?:\n {8}.*)*)", section[2], re.M)
        items = [
            f"- `{names.replace(', ', '`, `')}`: {' '.join(text.split())}\n"
            for names, text in entries
        ]
        return f"**{TITLES.get(section[1], section[1])}**\n\n{''.join(items)}"

    return SECTION.sub(as_list, ast.get_docstring(node) or "")


def signature(name: str, function: ast.FunctionDef) -> str:
    """Leaves out the arguments' annotations, which name the package's private aliases."""
    for node in ast.walk(function.args):
        if isinstance(node, ast.arg):
            node.annotation = None
    arguments = re.sub(r"^self(, )?", "", ast.unparse(function.args))
    is_property = "property" in map(ast.unparse, function.decorator_list)
    call = name if is_property else f"{name}({arguments})"
    if function.returns is None or function.name == "__init__":
        return call
    return f"{call} -> " + ast.unparse(function.returns).strip("'")


def constructor(definition: ast.ClassDef) -> str:
    """A class without `__init__` is shown by its fields, or else by its base."""
    fields = []
    for node in definition.body:
        if isinstance(node, ast.FunctionDef) and node.name == "__init__":
            return signature(definition.name, node)
        if isinstance(node, ast.AnnAssign):
            default = f"={ast.unparse(node.value)}" if node.value else ""
            fields.append(ast.unparse(node.target) + default)
    if fields:
        return f"{definition.name}({', '.join(fields)})"
    return f"class {definition.name}({', '.join(map(ast.unparse, definition.bases))})"


def describe(definition: Definition, owner: str = "") -> str:
    name = owner + definition.name
    methods = []
    if isinstance(definition, ast.ClassDef):
        call = constructor(definition)
        methods = [
            describe(node, owner=f"{name}.")
            for node in definition.body
            if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
        ]
    else:
        call = signature(name, definition)
    heading = f"### {name}" if owner else f"## {name}"
    code = textwrap.fill(call, width=90, subsequent_indent="    ")
    return "\n\n".join([heading, f"```python\n{code}\n```", prose(definition), *methods])


def public_definitions(package: ast.Module) -> list[Definition]:
    """Follows the package's imports to the definition of each name in its `__all__`."""
    definitions: dict[str, Definition] = {}
    names: list[str] = []
    for node in ast.walk(package):
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            names = ast.literal_eval(node.value)
        if isinstance(node, ast.ImportFrom) and str(node.module).startswith("ambula."):
            (path,) = PACKAGE.glob(f"{str(node.module).removeprefix('ambula.')}.py*")
            imported = {alias.name for alias in node.names}
            for found in ast.parse(path.read_text()).body:
                if isinstance(found, Definition) and found.name in imported:
                    definitions[found.name] = found
    return [definitions[name] for name in names]


def page() -> str:
    package = ast.parse((PACKAGE / "__init__.py").read_text())
    definitions = public_definitions(package)
    # A heading's own anchor is in lower case, and would not tell `Replay` from `replay`.
    contents = ", ".join(f"[`{entry.name}`](#ambula.{entry.name})" for entry in definitions)
    entries = [f'<a id="ambula.{entry.name}"></a>\n\n{describe(entry)}' for entry in definitions]
    return "\n\n".join(["# Python reference", prose(package), contents, *entries])
