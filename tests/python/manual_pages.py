"""Reads the manual's fenced blocks. CONTRIBUTING.md gives the rules that they follow."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = sorted(
    str(path.relative_to(ROOT)) for path in (*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"))
)
FENCE = re.compile(r"(?:^<!-- (not run|file): ([^\n]*) -->\n+)?^```(\w*)\n(.*?)^```$", re.M | re.S)


@dataclass
class Block:
    language: str
    text: str
    excuse: str  # Why it is not run.
    file_name: str  # Where the reader is told to save it.

    def commands(self):
        """Gives each command with the lines of output that the page shows for it."""
        if self.language == "sh":
            return [(self.text, [])]
        if self.language != "console":
            return []
        found = re.findall(r"^\$ ((?:.*\\\n)*.*\n)((?:(?!\$ ).*\n)*)", self.text, re.M)
        return [(command, output.splitlines()) for command, output in found]


def blocks(page):
    return [
        Block(language, text, note * (kind == "not run"), note * (kind == "file"))
        for kind, note, language, text in FENCE.findall((ROOT / page).read_text())
    ]


def prose(page):
    return FENCE.sub("", (ROOT / page).read_text())


def first_line_not_printed(shown, printed):
    """The lines shown must be printed in that order. Numbers may differ, and ... is any text."""

    def plain(text):
        return " ".join(re.sub(r"[-+]?\d+(\.\d+)?", "0", text).split())

    remaining = map(plain, printed.splitlines())
    for line in shown:
        pattern = ".*".join(re.escape(plain(part)) for part in line.split("..."))
        if line.strip(". ") and not any(re.fullmatch(pattern, found) for found in remaining):
            return line
    return None
