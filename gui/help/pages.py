"""The manual's Markdown pages, as the HTML that Qt's rich text can show."""

import re
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from markdown_it import MarkdownIt

from standfast import resources

PAGES = (
    "tutorial",
    "concepts",
    "window",
    "studies",
    "features",
    "terms",
    "methods",
    "simulation",
    "maintenance",
    "capacity",
    "allocation",
    "comparing",
    "test-plans",
    "life-data",
    "advanced-life-data",
    "laws",
    "import-export",
    "reports",
    "file-format",
    "command-line",
    "python",
    "validation",
    "benchmarks",
    "architecture",
)


class ManualPage(NamedTuple):
    """`headings` has the text of each heading by its anchor, which is the one that GitHub gives it."""

    html: str
    headings: dict[str, str]

    @property
    def title(self) -> str:
        return next(iter(self.headings.values()))


@cache
def manual_page(name: str) -> ManualPage:
    parser = MarkdownIt().enable("table")
    tokens = parser.parse((resources.MANUAL / f"{name}.md").read_text(encoding="utf-8"))
    headings = {}
    for opening, inline in pairwise(tokens):
        if opening.type == "heading_open":
            anchor = re.sub(r"[^\w\- ]", "", inline.content.lower()).replace(" ", "-")
            opening.attrSet("id", anchor)
            headings[anchor] = inline.content.replace("`", "")
    return ManualPage(parser.renderer.render(tokens, parser.options, {}), headings)


def place_of(topic: str) -> tuple[str, str]:
    """The page and anchor of "page", "page#anchor" or, for a study, "studies#kind"."""
    name, _, anchor = topic.partition("#")
    headings = manual_page(name).headings
    return name, next((key for key, text in headings.items() if text.startswith(f"{anchor}: ")), anchor)
