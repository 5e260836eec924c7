"""The manual's links lead somewhere, and it explains every fault."""

import re
from pathlib import Path

import cpp_page
import python_page

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    named = {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}
    return named | set(re.findall(r'<a id="(\w+)">', prose(page)))


def test_every_link_within_the_manual_has_its_page_and_heading():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\((?!http)(\S+?)\)", prose(page))
    ]
    broken = []
    for page, link in links:
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{page.name}: {link}")
    assert len(links) > 100 and broken == []


def test_every_page_and_heading_that_a_reference_names_exists():
    links = re.findall(r"(docs/[\w/-]+\.md)(?:#([\w-]+))?", cpp_page.page() + python_page.page())
    broken = [link for link in links if link[1] not in anchors(ROOT / link[0]) | {""}]
    assert len(links) > 10 and broken == []


def test_troubleshooting_has_every_fault_by_its_title_and_name():
    rules = (ROOT / "src/ambula/control/fault.cc").read_text()
    faults = re.findall(r'\{k\w+, "(\w+)", "([^"]+)"', rules)
    page = (ROOT / "docs/troubleshooting.md").read_text()
    assert len(faults) > 20
    # The console's banners link to these anchors.
    row = '| <a id="{name}"></a>{title} | `{name}` |'
    assert [name for name, title in faults if row.format(name=name, title=title) not in page] == []
