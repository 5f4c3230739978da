"""The examples in the docs run, and their links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from dashboard import cli
from dashboard.core import scenario

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NEED_A_SERVER = ("serve", "--scheduler")


def examples(page):
    """(language, code) of each fenced block."""
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def commands(code):
    for line in code.replace("\\\n", " ").splitlines():
        if line.startswith("market-continuum "):
            yield shlex.split(line, comments=True)[1:]


def is_runnable(language, code):
    return language == "python" or any(commands(code)) or scenario.FORMAT in code


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(is_runnable(*one) for one in examples(page))],
    ids=lambda page: page.name,
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in examples(page):
        if language == "python":
            exec(code, names)
        elif language == "json" and scenario.FORMAT in code:
            assert scenario.from_json(code) != scenario.Scenario()
        for words in commands(code):
            if set(words).isdisjoint(NEED_A_SERVER):
                assert cli.main(words) == 0, words
            else:
                # Help comes last, so it is reached only if the flags before it are understood.
                with pytest.raises(SystemExit, match="0"):
                    cli.main([*words, "--help"])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings
            ]
