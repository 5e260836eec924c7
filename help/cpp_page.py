"""Makes the C++ reference from the headers that docs/library.md links to.

It relies on clang-format's layout, in which a declaration begins and ends in the first column.
"""

import re
import textwrap
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCES = ROOT / "src/ambula"
INTRODUCTION = """# C++ reference

This page is made from the comments in the headers that [the C++ library](library.md) recommends.
Include each by its path, as in `#include "ambula/io/recording.h"`. Every name is in the namespace
`ambula`, except that `run_program` is in `ambula::cli`.
"""
SCAFFOLDING = re.compile(r"^(#|namespace |\}  // namespace).*\n", re.M)
PRIVATE_PART = re.compile(r"\n+ private:\n.*?(?=\n(?:\};| public:| protected:))", re.S)
# The groups are a comment in the first column, and the code below it. Either may be empty.
ENTRY = re.compile(r"((?://.*\n)*)((?:(?!//).+\n|\n(?= ))*)")
# The first group is a type's name, and the second that of a function, a constant or an alias.
NAME = re.compile(r"^(?:struct|class|enum(?: class)?) (\w+)| (\w+)(?:\(| =)", re.M)


def recommended_headers() -> list[str]:
    """Returns their paths below src/ambula."""
    links = re.findall(r"\(\.\./src/ambula/(\S+\.h)\)", (ROOT / "docs/library.md").read_text())
    return list(dict.fromkeys(links))


def prose(comment: str) -> str:
    """An indented paragraph of a comment is an example, and the others are sentences."""
    paragraphs = re.sub(r"^// ?", "", comment, flags=re.M).strip("\n").split("\n\n")
    return "\n\n".join(
        f"```cpp\n{textwrap.dedent(text)}\n```" if text.startswith(" ") else escaped(text)
        for text in paragraphs
    )


def escaped(sentences: str) -> str:
    """Keeps Markdown from reading `<T>` as a tag or `*` as emphasis, outside backticks."""
    entities = {"<": "&lt;", "*": "&#42;"}
    return re.sub(r"`[^`]*`|[<*]", lambda found: entities.get(found[0], found[0]), sentences)


def describe_header(source: str) -> str:
    """Gives each comment as text, followed by its declarations with their members' comments."""
    parts = []
    for comment, code in ENTRY.findall(PRIVATE_PART.sub("", SCAFFOLDING.sub("\n", source))):
        if name := NAME.search(code):
            parts.append(f"### {name[1] or name[2]}")
        if comment:
            parts.append(prose(comment))
        if code.strip():
            parts.append(f"```cpp\n{code.strip()}\n```")
    return "\n\n".join(parts)


def anchor(header: str) -> str:
    return re.sub(r"\W", "", header)


def page() -> str:
    headers = recommended_headers()
    contents = ", ".join(f"[`{header}`](#{anchor(header)})" for header in headers)
    sections = [
        f"## {header}\n\n{describe_header((SOURCES / header).read_text())}" for header in headers
    ]
    return "\n\n".join([INTRODUCTION, contents, *sections])
