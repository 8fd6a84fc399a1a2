"""Reads the manual's pages, and runs their snippets in order as a reader would.

- A ```python block is run, sharing its names with the page's later ones.
- In a ```console block, each line that starts with `$ ` is run. It may be `aqbox`, `cd` or `python FILE.py`.
- A block that starts `# name.toml` or `# name.py`, or follows `<!-- file: name.csv -->`, is written to that file.
- A block that follows `<!-- not run -->` is a fragment, and only its syntax is checked.
"""

import functools
import itertools
import os
import re
import shlex
import tomllib
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt
from support.packages import python
from support.scenario_files import command

import aqbox

_MARKDOWN = MarkdownIt("commonmark").enable("table")
_LANGUAGES = ("python", "console", "toml", "csv", "text")
_QUOTED = re.compile(r"""'[^']*'|"[^"$`]*\"""")
_SHELL_SYNTAX = re.compile(r"[|&;<>()$`*?\[\]{}]")


class Block(NamedTuple):
    page: Path
    line: int
    language: str
    text: str
    comment: str

    @property
    def is_fragment(self):
        return self.comment == "<!-- not run -->"

    @property
    def file_name(self):
        named = re.fullmatch(r"<!-- file: (\S+) -->", self.comment) or re.match(r"# (\S+\.(?:toml|py))\n", self.text)
        return named[1] if named else None


def _tokens(page):
    return _MARKDOWN.parse(page.read_text(encoding="utf-8"))


def blocks(page):
    tokens = _tokens(page)
    return [
        Block(page, token.map[0] + 1, token.info, token.content, before.content.strip() * (before.type == "html_block"))
        for before, token in zip([tokens[0], *tokens], tokens, strict=False)
        if token.type == "fence"
    ]


def links(page, *, in_tables=False):
    found, is_in_table = [], False
    for token in _tokens(page):
        is_in_table = {"table_open": True, "table_close": False}.get(token.type, is_in_table)
        if is_in_table or not in_tables:
            targets = (child.attrs.get("href") or child.attrs.get("src") for child in token.children or ())
            found += [target for target in targets if target and not re.match(r"[a-z]+:", target)]
    return found


@functools.cache
def anchors(page):
    """As GitHub makes them from headings."""
    tokens, found = _tokens(page), []
    for opening, heading in itertools.pairwise(tokens):
        if opening.type == "heading_open":
            text = "".join(child.content for child in heading.children)
            found.append(re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-"))
    return {f"{one}-{count}" if (count := found[:at].count(one)) else one for at, one in enumerate(found)}


def follow(page_blocks):
    """Run blocks in the current folder, which must be on `sys.path`, and then load the scenarios among them."""
    names = {"__name__": "__main__"}
    plugins = [Path(one.file_name).absolute() for one in page_blocks if (one.file_name or "").endswith(".py")]
    steps = [(block, _run, names) for block in page_blocks]
    steps += [(block, _load, plugins) for block in page_blocks if block.language == "toml" and not block.is_fragment]
    for block, step, argument in steps:
        try:
            step(block, argument)
        except Exception as error:
            error.add_note(f"in the block at {block.page.name}, line {block.line}")
            raise


def _run(block, names):
    assert block.language in _LANGUAGES, f"wanted a block marked as one of {_LANGUAGES}"
    if block.language == "toml":
        tomllib.loads(block.text)
    # The blank lines give a traceback the page's own line numbers.
    code = compile("\n" * block.line + block.text, block.page, "exec") if block.language == "python" else None
    if block.is_fragment:
        return
    if block.file_name:
        Path(block.file_name).write_text(block.text, encoding="utf-8")
    elif code:
        exec(code, names)
    elif block.language == "console":
        lines = re.findall(r"^\$ (.*)", block.text.replace("\\\n", ""), re.MULTILINE)
        assert lines, "no line starts with '$ '"
        for line in lines:
            _run_line(line)


def _run_line(line):
    unquoted = _QUOTED.sub("", line).partition(" #")[0]
    assert not _SHELL_SYNTAX.search(unquoted), f"a shell would not pass this on as it stands: {line}"
    match shlex.split(line, comments=True):
        case ["aqbox", *arguments]:
            finished = command(*arguments)
            assert finished.status == 0, f"{line}\n{finished.err}"
        case ["cd", folder]:
            os.chdir(folder)
        case ["python", script, *arguments] if script.endswith(".py"):
            python(script, *arguments, cwd=".")
        case _:  # pip above all, which would change the environment under test
            raise AssertionError(f"the tests do not run this; mark its block <!-- not run -->: {line}")


def _load(block, plugins):
    if {"format", "time"} <= tomllib.loads(block.text).keys():
        try:
            aqbox.loads(block.text)
        except aqbox.InputError:
            if not plugins:
                raise
            aqbox.loads(block.text, plugins=plugins)
