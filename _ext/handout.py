"""A Sphinx extension that keeps folded plot set-up out of the PDF, where nothing can fold."""

from docutils import nodes
from sphinx.application import Sphinx


def drop_folded_code(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if app.builder.format != "latex":
        return
    for cell in list(doctree.findall(nodes.container)):
        if "tag_hide-input" in cell["classes"]:
            cell[:] = [part for part in cell if "cell_input" not in part.get("classes", ())]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", drop_folded_code)
    return {"parallel_read_safe": True}
