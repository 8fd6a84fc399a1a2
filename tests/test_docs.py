"""The manual's snippets run and its links lead somewhere. support/pages.py gives the conventions."""

import sys
import tomllib
from pathlib import Path
from urllib.parse import unquote

import pytest
from support.pages import anchors, blocks, follow, links

import aqbox

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
MANUAL = sorted((ROOT / "docs").glob("*.md"))
PAGES = [README, *MANUAL]


@pytest.fixture
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    for script in tmp_path.glob("*.py"):
        sys.modules.pop(script.stem, None)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_snippets_run(page, scratch_folder):
    # The README's sh blocks make and fill a virtual environment, as .ci/run does.
    follow([block for block in blocks(page) if (page, block.language) != (README, "sh")])


def broken_links(page):
    broken = []
    for link in links(page):
        name, _, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", [*PAGES, *ROOT.glob("examples/*/README.md")], ids=lambda page: page.name)
def test_links_resolve(page):
    assert broken_links(page) == []


def test_the_readme_lists_every_page():
    listed = {link.partition("#")[0] for link in links(README, in_tables=True)}
    assert MANUAL
    assert {f"docs/{page.name}" for page in MANUAL} <= listed


def test_a_broken_link_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# `[air]` keys\n\n[a](#air-keys) [b](page.md#gas) ![c](lost.png) `[d](code.md)`\n")
    assert broken_links(page) == ["page.md#gas", "lost.png"]


@pytest.mark.parametrize(
    ("text", "error", "words"),
    [
        ("```python\nimport aqbox\naqbox.rnu\n```", AttributeError, "rnu"),
        ("```console\n$ aqbox examples no-such\n```", AssertionError, "not an installed example"),
        ("```console\n$ aqbox sweep a.toml --vary x=uniform(1,2)\n```", AssertionError, "a shell would not"),
        ("```console\n$ python -m pip --version\n```", AssertionError, "do not run this"),
        ("```pyhton\n1\n```", AssertionError, "wanted a block"),
        ("```toml\nformat = 1\n[time]\nduraton = '1 h'\n```", aqbox.InputError, "duraton"),
        ("<!-- not run -->\n```toml\n[air\n```", tomllib.TOMLDecodeError, "line 1"),
    ],
)
def test_a_broken_snippet_is_found(text, error, words, scratch_folder):
    page = scratch_folder / "page.md"
    page.write_text(text)
    with pytest.raises(error, match=words):
        follow(blocks(page))
