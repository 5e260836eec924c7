"""Fits the manual, which is written to be read in the checkout, to a site that stands alone."""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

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


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for name, path in TOP_PAGES.items():
        files.append(File.generated(config, name, abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    place = DOCS / page.file.src_uri
    folder = TOP_PAGES.get(page.file.src_uri, place).parent
    places = {path: DOCS / name for name, path in TOP_PAGES.items()}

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
