"""Each chapter's download runs in an empty folder, on the wheel and its ``notebooks`` extra."""

import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata

import nbformat
import pytest
from built import HTML, NOTEBOOKS, needs_book
from cases import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
RUN = """
import sys, nbformat
from nbclient import NotebookClient
notebook = nbformat.read(sys.argv[1], 4)
NotebookClient(notebook, timeout=300).execute()
nbformat.write(notebook, sys.argv[1])
"""


def needed(requirements, found):
    """Add the installed distributions that these requirements pull in, with their extras."""
    for text, extra in requirements:
        wanted = Requirement(text)
        if wanted.marker and not wanted.marker.evaluate({"extra": extra}):
            continue
        for own in ("", *wanted.extras):
            if (key := (canonicalize_name(wanted.name), own)) not in found:
                found.add(key)
                needed([(text, own) for text in metadata.requires(wanted.name) or []], found)
    return found


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    return next(folder.glob("*.whl"))


def environment(folder, wheel, requirement):
    """A new environment with the wheel, and links to only the packages that it asks for."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    (site,) = folder.glob("lib/python*/site-packages")
    for name in {name for name, _ in needed([(requirement, "")], set())} - {"lagpsa"}:
        package = metadata.distribution(name)
        for top in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
            if not (site / top).exists():
                (site / top).symlink_to(package.locate_file(top))
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    return folder / "bin" / "python"


@pytest.fixture(scope="module")
def reader_python(tmp_path_factory, wheel):
    return environment(tmp_path_factory.mktemp("reader"), wheel, "lagpsa[notebooks]")


posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs symbolic links")


@posix_only
def test_the_wheel_reproduces_the_paper_with_four_dependencies(tmp_path, wheel):
    names = {Requirement(text).name for text in PROJECT["dependencies"]}
    assert names == {"numpy", "scipy", "pandas", "matplotlib"}
    python = environment(tmp_path / "bare", wheel, "lagpsa")
    command = [python, "-m", "lagpsa", "reproduce", "out"]
    assert "128 of 128" in subprocess.check_output(command, cwd=tmp_path, text=True)
    assert len(list((tmp_path / "out").iterdir())) == 4


@posix_only
@needs_book
@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_downloaded_notebook_runs(tmp_path, reader_python, name):
    page = (HTML / "chapters" / f"{name}.html").read_text("utf-8")
    link = re.search(rf'href="\.\./(_downloads/\w+/{name}\.ipynb)"', page)[1]
    path = shutil.copy(HTML / link, tmp_path)
    notebook = nbformat.read(path, 4)
    # Prose is evaluated where it stands, so that a result used too early is caught too.
    cells = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cells.append(nbformat.v4.new_code_cell(cell.source))
        else:
            cells += map(nbformat.v4.new_code_cell, re.findall(r"\{eval\}`(.*?)`", cell.source))
    cells.append(nbformat.v4.new_code_cell("import lagpsa; print(lagpsa.__file__)"))
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=notebook.metadata), path)

    home = str(reader_python.parents[1])
    variables = {"PATH": f"{home}/bin", "HOME": home}
    subprocess.run([reader_python, "-c", RUN, path], cwd=tmp_path, env=variables, check=True)
    outputs = [output for cell in nbformat.read(path, 4).cells for output in cell.outputs]
    assert outputs[-1].text.startswith(home)
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    figures = sum("image/png" in output.get("data", {}) for output in outputs)
    assert figures >= max(page.count("<figure"), 1)
