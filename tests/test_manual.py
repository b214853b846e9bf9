"""The manual leads nowhere that is gone, and its reference leaves nothing out."""

import re
from pathlib import Path

from cvrp_flows.records.columns import SCHEMAS
from cvrp_flows.settings.options import Purpose, Settings, use_of

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted(DOCS.rglob("*.md"))]
SOURCE_PATH = re.compile(r"(?<![\w/.-])(?:cvrp_model|flows|tests|benchmarks|deployments|data|docs|\.ci)/[\w./-]*")


def text(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", text(page))


def sections(page):
    _, *parts = re.split(r"(?m)^#+ (.*)$", prose(page))
    return dict(zip(parts[::2], parts[1::2], strict=True))


def anchors(page):
    """As GitHub makes them."""
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in sections(page)}


def links(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def names_in_first_column(section):
    return set(re.findall(r"`([\w-]+)", " ".join(re.findall(r"(?m)^\|([^|]*)", section))))


def test_every_link_and_anchor_resolves():
    broken = [
        f"{page.name}: {target}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_every_source_path_exists():
    named = {(page.name, path.rstrip(".")) for page in PAGES for path in SOURCE_PATH.findall(text(page))}
    assert named
    assert {(page, path) for page, path in named if not (ROOT / path).exists()} == set()


def test_the_index_leads_to_every_page():
    index = DOCS / "README.md"
    listed = {target for target, _ in links(index)}
    assert {page.resolve() for page in DOCS.rglob("*.md") if page != index} - listed == set()


def test_every_column_is_listed_under_its_table():
    tables = {heading.split()[0]: body for heading, body in sections(DOCS / "reference/input.md").items()}
    for name, schema in SCHEMAS.items():
        assert {column.name for column in schema.columns} - names_in_first_column(tables[name]) == set(), name


def test_every_option_is_listed_under_its_heading_of_the_help():
    groups = sections(DOCS / "reference/options.md")
    for purpose in Purpose:
        flags = {f"--{name.replace('_', '-')}" for name in Settings.model_fields if use_of(name).purpose is purpose}
        assert names_in_first_column(groups[purpose]) == flags, purpose
