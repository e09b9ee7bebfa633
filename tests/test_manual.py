"""The README and the manual: links lead somewhere, no page is left out, and the glossary's example is true."""

import re
from pathlib import Path

import pytest

import fuzzrel
import fuzzrel_resources
from builders import project, tri

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
PAGES = sorted((ROOT / "docs").glob("*.md"))


def prose(page):
    """The page without its code blocks, which may hold text that looks like a link or a heading."""
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def relative_links(text):
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", text))
    return [target for target in targets if "://" not in target]


def anchors(page):
    """As GitHub makes them: lower case, no punctuation, and hyphens for spaces."""
    headings = re.findall(r"^#+ (.+)$", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_every_link_resolves(page):
    assert [link for link in relative_links(prose(page)) if not resolves(page, link)] == []


def test_a_broken_link_is_noticed():
    links = relative_links("[a](docs/limits.md#sizes), [b](docs/limits.md#absent), ![c](absent.png), [d](#fuzzrel)")
    assert [resolves(README, link) for link in links] == [True, False, False, True]


def test_every_page_is_listed():
    names = [page.name for page in PAGES]
    in_readme = re.findall(r"^\| \[.+?\]\(docs/(.+?)\)", prose(README), flags=re.MULTILINE)
    assert sorted(in_readme) == names
    assert sorted(page.name for page in fuzzrel_resources.manual_pages().values()) == names


def test_the_glossary_shows_what_the_engine_computes():
    pump = {"model": "lifetime", "distribution": "exponential", "mean": tri(900, 1000, 1200)}
    band = fuzzrel.system_band(project({"Pump": pump}, times=[200], alphas=[0, 0.5, 1]))
    computed = [
        f"{low:.3f}" if low == high else f"{low:.3f} to {high:.3f}"
        for low, high in zip(band.lower[:, 0], band.upper[:, 0], strict=True)
    ]
    printed = re.findall(r"^\| [\d.]+ \| .+ \| (.+) \|$", prose(ROOT / "docs" / "glossary.md"), flags=re.MULTILINE)
    assert printed == computed
