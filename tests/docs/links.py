"""Fails unless each link of the manual leads to a file and a heading, and the index names each page."""
import re
import sys

from pages import FENCE, PAGES, ROOT


def prose_of(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page):
    for link in re.findall(r"\]\(([^) ]+)\)", re.sub(r"`[^`]*`", "", prose_of(page))):
        if "://" not in link:
            path, _, anchor = link.partition("#")
            yield link, (page.parent / path).resolve() if path else page, anchor


def faults():
    for page in PAGES:
        for link, target, anchor in links_of(page):
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                yield f"{page.relative_to(ROOT)}: there is no {link}"
    index = ROOT / "docs" / "README.md"
    for page in sorted(set(PAGES[1:]) - {index} - {target for _, target, _ in links_of(index)}):
        yield f"docs/README.md does not lead to {page.name}"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or 0)
