"""Lets MkDocs build the site from the Markdown as it stands in the repository.

Every file keeps its path from the top of the repository, so the same links work in both places.
"""
import os
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[2]
KATEX = Path("/usr/share/javascript/katex")


def linked_files(page: Path) -> set[Path]:
    """The files that a page links to. MkDocs itself reports those that do not exist."""
    links = re.findall(r"\]\(([^)#\s]+)", page.read_text(encoding="utf-8"))
    paths = (Path(os.path.normpath(page.parent / link)) for link in links)
    return {path for path in paths if path.is_relative_to(ROOT) and path.is_file()}


def on_files(files: Any, config: Any) -> Any:
    """Adds the manual, all that it links to, and Debian's KaTeX."""
    for own in [file for file in files if file.src_path.endswith((".py", ".pyc"))]:
        files.remove(own)
    found: set[Path] = set()
    new = {ROOT / "README.md", *(ROOT / "docs").rglob("*.md")}
    while new:
        found |= new
        new = {file for page in new if page.suffix == ".md" for file in linked_files(page)} - found
    katex = {KATEX / "katex.js", KATEX / "katex.min.css", *KATEX.glob("fonts/*.woff2")}
    for paths, top in ((found, ROOT), (katex, KATEX.parent)):
        for path in sorted(paths):
            files.append(File(str(path.relative_to(top)), str(top), config["site_dir"], False))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Turns GitHub's fenced blocks of mathematics into the form that Arithmatex reads."""
    return re.sub(r"^```math\n(.*?)\n```$", r"$$\n\1\n$$", markdown, flags=re.S | re.M)
