"""Reads the README and the manual."""
import dataclasses
import pathlib
import re

ROOT = pathlib.Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LANGUAGES = {"cmake", "cpp", "python", "sh", "toml"}


@dataclasses.dataclass
class Listing:
    page: pathlib.Path
    line: int
    language: str
    code: str
    output: "str | None" = None  # the text block that follows it

    @property
    def place(self):
        return f"{self.page.relative_to(ROOT)}:{self.line}"


def listings_of(page):
    text = page.read_text(encoding="utf-8")
    listings = []
    for block in FENCE.finditer(text):
        listing = Listing(page, text.count("\n", 0, block.start()) + 2, *block.groups())
        if listing.language in LANGUAGES:
            listings.append(listing)
        elif listing.language == "text" and listings and listings[-1].output is None:
            listings[-1].output = listing.code
        else:
            raise SystemExit(f"{listing.place}: a block must be in one of {sorted(LANGUAGES)}, or the text that "
                             "the listing before it prints. Indent a formula instead.")
    return listings
