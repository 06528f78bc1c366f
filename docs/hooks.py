"""MkDocs hooks, so that one text reads well both in the repository and on the site.

Links are written for the repository. Here the pages at its root join the site, any other file that
a page links to becomes a listing, and the reference is cut down to the members that are promised.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parent.parent
AT_THE_ROOT = {
    "README.md": "index.md",
    "CHANGELOG.md": "changelog.md",
    "CONTRIBUTING.md": "contributing.md",
}
SOURCES = {page: source for source, page in AT_THE_ROOT.items()}
LINK = re.compile(r"(?<=\]\()[^)\s#:]+(?=[)#])")
DIRECTIVE = re.compile(r"^::: (\S+)$", re.MULTILINE)
LEXERS = {".py": "python", ".toml": "toml", ".json": "json", ".cff": "yaml", ".yaml": "yaml"}


def linked_path(page, link):
    """Where a page's link leads, from the root of the repository."""
    source = SOURCES.get(page, f"docs/{page}")
    return posixpath.normpath(posixpath.join(posixpath.dirname(source), link))


def site_path(path):
    if path.startswith("docs/"):
        return path.removeprefix("docs/")
    # MkDocs leaves out whatever begins with a dot.
    return AT_THE_ROOT.get(path, f"files/{path.lstrip('.')}.md")


def listing(path):
    text, lexer = (ROOT / path).read_text("utf-8"), LEXERS.get(Path(path).suffix, "text")
    return f"---\nsearch: {{exclude: true}}\n---\n# `{path}`\n\n````{lexer}\n{text}\n````\n"


def on_files(files, config):
    for source, page in AT_THE_ROOT.items():
        files.append(File.generated(config, page, abs_src_path=str(ROOT / source)))
    linked = {
        linked_path(page.src_uri, link)
        for page in files.documentation_pages()
        for link in LINK.findall(page.content_string)
    }
    for path in sorted(linked):
        # A missing file gets no page, so MkDocs reports its link.
        if site_path(path).startswith("files/") and (ROOT / path).is_file():
            files.append(File.generated(config, site_path(path), content=listing(path)))


def with_options(directive):
    path = directive[1]
    name = path.rpartition(".")[2]
    surface = (ROOT / "tests" / "release" / "surface.txt").read_text("utf-8")
    options = {"show_root_full_path": path != f"eosdsl.{name}"}
    # A protocol is not in the list, and all of its methods are meant for the reader.
    if re.search(rf"^eosdsl\.(\w+\.)*{name}$", surface, re.MULTILINE):
        members = re.findall(rf"^{name}\.(\w+)$", surface, re.MULTILINE)
        options |= {"members": members, "inherited_members": members}
    return f"{directive[0]}\n    options: {options}"


def on_page_markdown(markdown, page, **_):
    here = page.file.src_uri
    if here.startswith("files/"):
        return markdown

    def relinked(link):
        target = site_path(linked_path(here, link[0]))
        return posixpath.relpath(target, posixpath.dirname(here) or ".")

    return DIRECTIVE.sub(with_options, LINK.sub(relinked, markdown))
