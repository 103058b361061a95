"""The manual's examples, tables and notebooks, against fresh output."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tda_circuits import (
    Hardware,
    __version__,
    barcode,
    compile_betti,
    explain,
    find_holes,
    forecast,
)

ROOT = Path(__file__).parent.parent
GENERATORS = ROOT / "docs" / "generate"
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/**/*.md"))]
NOTEBOOKS = sorted(ROOT.glob("notebooks/**/*.ipynb"))
API_PAGES = sorted(ROOT.glob("docs/reference/api/*.rst"))


def name_of(page):
    return page.relative_to(ROOT).as_posix()


every_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    found = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", found, ids=name_of)


@pytest.fixture
def shell(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "COLUMNS": "80", "NO_COLOR": "1"}

    def run(command):
        return subprocess.run(
            command,
            shell=isinstance(command, str),
            cwd=tmp_path,
            env=environment,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )

    return run


def shows(shown, printed):
    """Whether the printed text is the shown text, spacing aside; `...` stands for anything."""
    pieces = (re.escape(" ".join(piece.split())) for piece in shown.split("..."))
    return re.fullmatch(".*".join(pieces), " ".join(printed.split()))


@pytest.mark.slow
@pages_with("console")
def test_commands_print_what_is_shown(page, shell):
    for block in blocks(page, "console"):
        for example in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.M)[1:]:
            command, _, shown = example.partition("\n")
            result = shell(command)
            assert result.returncode == (2 if "error:" in shown else 0), result.stdout
            assert shows(shown or "...", result.stdout), f"$ {command}\n{result.stdout}"


@pytest.mark.slow
@pages_with("python")
def test_python_examples_run(page, shell):
    """A comment after a `print` is the line that it prints."""
    program = "\n".join(blocks(page, "python"))
    result = shell([sys.executable, "-c", program])
    assert result.returncode == 0, result.stdout
    shown = re.findall(r"^print\(.*\)  # (.*)$", program, re.M)
    assert shows("...".join(["", *shown, ""]), result.stdout), result.stdout


@pytest.mark.slow
def test_the_tables_of_counts_are_fresh(shell):
    result = shell([sys.executable, GENERATORS / "tables.py", "--check"])
    assert result.returncode == 0, result.stdout


def test_the_reference_of_flags_is_fresh():
    flags = runpy.run_path(str(GENERATORS / "flag_reference.py"))["flags"]()
    assert "--max-qubits" in flags
    assert f"-->\n{flags}\n<!--" in (ROOT / "docs/reference/cli.md").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_notebooks_run_and_print_what_is_stored(path):
    # These take seconds to import, which the quick tests need not pay.
    import nbformat
    from nbclient import NotebookClient

    def printed(notebook):
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
        return "".join(output.text for output in outputs if output.get("name") == "stdout")

    notebook = nbformat.read(path, as_version=4)
    stored = printed(notebook)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": path.parent}}).execute()
    assert printed(notebook) == stored != ""


@every_page
def test_links_lead_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "index.md"
    links = re.findall(r"^- \[.*\]\(([\w./-]+)\)$", index.read_text("utf-8"), re.M)
    listed = {(index.parent / link).resolve() for link in links}
    assert listed | {index, ROOT / "README.md"} == {*PAGES, *API_PAGES, *NOTEBOOKS}


@every_page
def test_every_example_is_of_a_kind_that_is_run(page):
    languages = set(re.findall(r"^ *```(.*)$", page.read_text("utf-8"), re.M)[::2])
    # The README's shell lines install the package and call `make`, as CI itself does.
    set_up = {"sh"} if page.name == "README.md" else set()
    assert languages <= {"console", "python", "text", *set_up}


def test_every_page_that_the_code_names_is_there():
    folders = ("bloqs", "tda_circuits", "benchmarks", "docs")
    code = "".join(
        path.read_text("utf-8") for each in folders for path in (ROOT / each).rglob("*.py")
    )
    named = set(re.findall(r"docs/[\w/-]+\.md", code))
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_citation_and_the_changelog_have_this_version():
    assert f"\n## {__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.slow
def test_every_json_key_is_documented():
    def keys(value):
        if isinstance(value, dict):
            # The keys of a provenance's `options` are flags, which have their own reference.
            return {*value}.union(*(keys(each) for key, each in value.items() if key != "options"))
        return set().union(*map(keys, value)) if isinstance(value, list | tuple) else set()

    compiled = compile_betti("multipartite:2,2", 1, rel_error=0.5, count_cliques=True, reduce=True)
    reports = [compiled.resources(Hardware()), compiled.simulate(seed=0), compiled.verify()]
    reports += [compiled.compare(time_budget=0.01), barcode(ROOT / "examples" / "circle.csv", 1)]
    reports += [find_holes("karate", 1), barcode(ROOT / "examples" / "circle.csv", 1, cycles=True)]
    reports += [compile_betti("multipartite:2,2", 1, estimation="shots").simulate(seed=0)]
    reports += [explain("multipartite:2,2", 1), forecast("multipartite:4,2", hardware=Hardware())]
    documented = set(re.findall(r"`(\w+)`", (ROOT / "docs/reference/json.md").read_text("utf-8")))
    stage_table = (ROOT / "docs/explanation/counting.md").read_text("utf-8").split("## Stages")[1]
    documented |= set(re.findall(r"^\| `(\w+)` \|", stage_table, re.M)) & set(compiled.stages)
    assert keys([report.to_dict() for report in reports]) - documented == set()
