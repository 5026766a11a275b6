"""The manual's examples run, its links lead somewhere, and it names what is public."""

import doctest
import inspect
import re
from pathlib import Path
from typing import Any

import pytest

import digiconvex as dc

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}


@pytest.mark.parametrize("name", sorted(name for name in PAGES if "```pycon" in TEXTS[name]))
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = "\n".join(re.findall(r"```pycon\n(.*?)```", TEXTS[name], re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(source, {}, name, name, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert result.attempted > result.failed == 0


def test_links():
    for name, text in TEXTS.items():
        for target in re.findall(r"\]\(([^)#:]+)[)#]", text):
            assert (PAGES[name].parent / target).exists(), (name, target)


@pytest.mark.parametrize("module", [dc, dc.random, dc.experiment, dc.jit, dc.plot])
def test_only_documented_names_are_public(module):
    assert {name for name in dir(module) if not name.startswith("_")} == set(module.__all__)
    reference = (ROOT / "docs/reference.rst").read_text(encoding="utf-8").replace("`", " ").split()
    prefix = f"{module.__name__}.".removeprefix("digiconvex.")
    names = [name for name in module.__all__ if callable(getattr(module, name))]
    assert [name for name in names if prefix + name not in reference] == []
    manual = "".join(TEXTS.values())
    assert [name for name in module.__all__ if not re.search(rf"[`.]{name}[`(.]", manual)] == []


def test_the_citation_has_this_version():
    assert f"version: {dc.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def public_names():
    for module in (dc, dc.random, dc.experiment, dc.jit, dc.plot):
        for thing in (getattr(module, name) for name in module.__all__):
            if callable(thing):
                yield thing
            members = vars(thing).items() if inspect.isclass(thing) else ()
            yield from (f for name, f in members if inspect.isfunction(f) and name[0] != "_")


def documented_parameters(function):
    """Return the names that begin the entries of its Parameters section."""
    section = re.search(r"Parameters\n-+\n(.*?)\n\n", inspect.getdoc(function), re.DOTALL)
    entries = re.findall(r"^(\w[\w, ]*?)(?: :.*)?$", section[1] if section else "", re.MULTILINE)
    return {name for entry in entries for name in entry.split(", ")}


@pytest.mark.parametrize("thing", list(public_names()), ids=lambda thing: thing.__qualname__)
def test_docstrings_give_parameters_result_and_example(thing):
    assert ">>>" in thing.__doc__
    if inspect.isclass(thing):
        assert "Attributes\n" in thing.__doc__
        return
    signature = inspect.signature(thing)
    assert documented_parameters(thing) == set(signature.parameters) - {"self"}
    assert signature.return_annotation not in (Any, signature.empty)
    assert "Returns\n" in thing.__doc__ or signature.return_annotation is None


@pytest.mark.parametrize("module", [dc, dc.random, dc.experiment, dc.jit, dc.plot])
def test_every_function_has_a_benchmark(module):
    suite = "".join(path.read_text("utf-8") for path in ROOT.glob("asv_benchmarks/benchmarks/*.py"))
    timed = re.findall(r"def time(?:raw)?_(\w+)", suite)
    functions = [name for name in module.__all__ if inspect.isfunction(getattr(module, name))]
    assert [name for name in functions if name not in timed] == []


@pytest.mark.slow
@pytest.mark.compiled
@pytest.mark.parametrize("name", sorted(path.name for path in ROOT.glob("notebooks/*.ipynb")))
def test_notebooks(name, monkeypatch):
    import nbclient
    import nbformat

    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(ROOT / "notebooks" / name, as_version=4)

    def pictures():
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
        return sum("image/png" in output.get("data", {}) for output in outputs)

    stored = pictures()
    nbclient.execute(notebook)
    assert pictures() == stored > 0
