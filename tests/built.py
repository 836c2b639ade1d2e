"""Where the built book is, and which pages it must have."""

import pytest
import yaml
from cases import ROOT

HTML = ROOT / "_build" / "html"
_TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
_FILES = [_TOC["root"], *(page["file"] for part in _TOC["parts"] for page in part["chapters"])]
PAGES = [name.removeprefix("chapters/") for name in _FILES]
SOURCES = {page: (ROOT / "chapters" / f"{page}.md").read_text("utf-8") for page in PAGES}
NOTEBOOKS = [page for page in PAGES if "{code-cell}" in SOURCES[page]]

needs_book = pytest.mark.skipif(not HTML.exists(), reason="the book is not built: run make book")
