"""Usage: programs.py FILE [PACKAGE...]

Writes all the C++ listings as one source file, since each would otherwise compile Eigen again.

A listing with a main() is a program. One that opens with a struct, a template or a function stands before
the programs of its page. Any other holds statements, which go at the end of the latest main().
"""
import pathlib
import re
import sys

from pages import PAGES, listings_of

INCLUDE = re.compile(r"^#include .*", re.MULTILINE)
DECLARATION = re.compile(r"(\s|//.*)*(struct |template |namespace |[\w:<>]+ \w+\(.*\) \{\n)")
MAIN = "int main() {"
HEADERS = {"groups": r"groups/|io/open", "hdf5": r"io/(hdf5|openmc)", "mpi": r"parallel/"}
SEPARATOR = "\f"  # is printed between the listings of a program


def packages_of(listing):
    return {package for package, header in HEADERS.items() if re.search(f"<micromacro/({header})", listing.code)}


def parts_of(page, packages):
    """The declarations of a page, and its programs. A program ends where it first lacks a package."""
    declarations, programs = [], []
    for listing in listings_of(page):
        if listing.language != "cpp":
            continue
        if MAIN in listing.code:
            programs.append([listing])
        elif DECLARATION.match(INCLUDE.sub("", listing.code)) and listing.output is None:
            declarations.append(listing)
        elif programs:
            programs[-1].append(listing)
        else:
            raise SystemExit(f"{listing.place}: these statements follow no '{MAIN}'")
    for program in programs:
        lacking = [n for n, listing in enumerate(program) if packages_of(listing) - set(packages)]
        del program[min(lacking, default=len(program)):]
    return declarations, [program for program in programs if program]


def body_of(listing):
    """The compiler's messages then name the page and its line."""
    return f'#line {listing.line} "{listing.page.as_posix()}"\n{INCLUDE.sub("", listing.code)}'


def source(packages):
    includes = ["#include <cstdio>", "#include <string_view>"]
    code, calls = [], []
    for number, page in enumerate(PAGES):
        declarations, programs = parts_of(page, packages)
        for listing in sum(programs, declarations):
            includes += INCLUDE.findall(listing.code)
        code += [f"namespace page_{number} {{", *map(body_of, declarations)]
        for first, *rest in programs:
            name = f"main_{first.line}"
            code.append(body_of(first).replace(MAIN, f"void {name}() {{").rstrip()[:-1])
            code += [f"std::putchar({ord(SEPARATOR)});\n{body_of(listing)}" for listing in rest]
            code.append("}")
            calls.append(f'  if (place == "{first.place}") return page_{number}::{name}(), 0;')
        code.append("}")
    return "\n".join([*dict.fromkeys(includes), *code, "int main(int argc, char** argv) {",
                      "  const std::string_view place = argv[argc - 1];", *calls, "  return 2;", "}", ""])


if __name__ == "__main__":
    pathlib.Path(sys.argv[1]).write_text(source(sys.argv[2:]), encoding="utf-8")
