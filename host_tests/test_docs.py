"""The manual's links lead somewhere, and its commands are ones that the program takes."""

import re
import shlex

import pytest

from wristpulse.cli import _build_parser
from wristpulse.payload import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CODE_BLOCK = re.compile(r"^```.*?^```", re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return CODE_BLOCK.sub("", page.read_text(encoding="utf-8"))


def links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", prose(page))
    for name, _, anchor in (target.partition("#") for target in targets if "://" not in target):
        yield (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_and_anchors_resolve(page):
    for path, anchor in links(page):
        assert path.exists()
        assert not anchor or anchor in anchors(path), path.name


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) <= {path for path, _ in links(PAGES[0])}


@each_page
def test_the_example_commands_parse(page):
    blocks = "\n".join(CODE_BLOCK.findall(page.read_text(encoding="utf-8")))
    for line in re.findall(r"^wristpulse ([a-z].*)", blocks, re.MULTILINE):
        words = shlex.split(line.partition(" > ")[0], comments=True)
        _build_parser(words[0]).parse_args(words)
