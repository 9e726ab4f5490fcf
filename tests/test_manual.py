"""The manual's links lead somewhere, and it leaves out no flag. Its `>>>` examples run as doctests."""

import re

import pytest

from runner.cli import COMMANDS
from tests.commands import ROOT, call

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAG = re.compile(r"(?<![\w-])--?[a-z][a-z-]*")


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", prose_of(page), re.M)
    names = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    return {f"{name}-{n}" if (n := names[:at].count(name)) else name for at, name in enumerate(names)}


def resolves(link, page):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_relative_link_resolves(page):
    links = re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose_of(page))
    assert [link for link in links if not resolves(link, page)] == []


@pytest.mark.parametrize("folder", ["engine", "runner", "tests"])
def test_every_page_that_the_code_names_exists(folder):
    sources = [
        path for kind in ("py", "pyi", "pyx", "pxd", "pxi") for path in (ROOT / folder).rglob(f"*.{kind}")
    ]
    missing = [
        f"{source.relative_to(ROOT)}: {link}"
        for source in sources
        for link in re.findall(r"docs/[\w-]+\.md(?:#[\w-]+)?", source.read_text("utf-8"))
        if not resolves(link, ROOT / "README.md")
    ]
    assert sources and missing == []


def test_the_walk_names_only_files_and_functions_that_exist():
    walk = (ROOT / "docs/architecture.md").read_text("utf-8").partition("## Folders")[0]
    source = "".join(
        path.read_text("utf-8") for path in (ROOT / "engine").rglob("*.py*") if ".pyc" not in path.name
    )
    defined = set(re.findall(r"\b(?:def|class) (\w+)", source))
    paths = re.findall(r"\(`([\w/]+\.pyx?)`\)", walk)
    names = [part for name in re.findall(r"`([A-Z_][\w.]*)`", walk) for part in name.split(".")]
    assert len(paths) > 20 and [path for path in paths if not (ROOT / "engine" / path).exists()] == []
    assert len(names) > 50 and set(names) - defined == set()


@pytest.mark.parametrize("command", [(), *zip(COMMANDS)], ids=["replay", *COMMANDS])
def test_every_flag_is_in_the_manual(command):
    flags = set(FLAG.findall(call(*command, "--help")[0])) - {"-h"}
    documented = {flag for page in PAGES for flag in FLAG.findall(page.read_text("utf-8"))}
    assert "--help" in flags and flags - documented == set()
