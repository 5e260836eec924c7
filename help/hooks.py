"""Fits the manual, which is written to be read in the checkout, to a site that stands alone."""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import cpp_page
import python_page

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"
# These pages of the site live at the top of the checkout.
TOP_PAGES = {
    "index.md": ROOT / "README.md",
    "changelog.md": ROOT / "CHANGELOG.md",
    "contributing.md": ROOT / "CONTRIBUTING.md",
}
# The groups are a link's text, its path and its anchor. A web address has a colon and is no match.
LINK = re.compile(r"\[([^\]]*)\]\(([^):#]+)(#[^)]*)?\)")
# These pages are made from the source, whose comments name other pages by their paths.
REFERENCES = {"cpp-reference.md": cpp_page.page, "python-reference.md": python_page.page}
CODE_OR_PAGE = re.compile(r"```.*?```|docs/(([\w/-]+\.md)(?:#[\w-]+)?)", re.S)


def linked(reference: str) -> str:
    """Turns each path of a page into a link that has the page's title, except in code."""

    def link(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        title = (DOCS / found[2]).read_text().partition("\n")[0].removeprefix("# ")
        return f"[{title}]({found[1]})"

    return CODE_OR_PAGE.sub(link, reference)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for name, path in TOP_PAGES.items():
        files.append(File.generated(config, name, abs_src_path=str(path)))
    for name, make_page in REFERENCES.items():
        files.append(File.generated(config, name, content=linked(make_page())))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    place = DOCS / page.file.src_uri
    folder = TOP_PAGES.get(page.file.src_uri, place).parent
    places = {path: DOCS / name for name, path in TOP_PAGES.items()}
    # A link to the source that a reference is made from leads to that reference.
    places[python_page.PACKAGE] = DOCS / "python-reference.md"
    for header in cpp_page.recommended_headers():
        places[cpp_page.SOURCES / header] = DOCS / f"cpp-reference.md#{cpp_page.anchor(header)}"

    def relink(link: re.Match[str]) -> str:
        text, path, anchor = link.groups("")
        target = (folder / path).resolve()
        target = places.get(target, target)
        # Source files are not in the site. MkDocs itself reports a link to nothing.
        if not target.is_relative_to(DOCS) and target.exists():
            source = str(target.relative_to(ROOT))
            return text if target.name in text else f"{text} (`{source}`)"
        return f"[{text}]({os.path.relpath(target, place.parent)}{anchor})"

    return LINK.sub(relink, markdown)


def on_post_build(config: MkDocsConfig) -> None:
    """A map for search engines is of no use offline, and its date would differ in every build."""
    for path in Path(config.site_dir).glob("sitemap.xml*"):
        path.unlink()
