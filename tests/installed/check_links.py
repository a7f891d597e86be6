"""Lists the broken symbolic links and Markdown links in a tree. Usage: check_links.py FOLDER"""
import re
import sys
from pathlib import Path

count = 0
for file in Path(sys.argv[1]).rglob("*"):
    targets = [file] if file.is_symlink() else []
    if file.suffix == ".md":
        text = re.sub(r"```.*?```|`[^`\n]*`", "", file.read_text(encoding="utf-8"), flags=re.S)
        links = re.findall(r'(?:\]\(|src=")([^)"#\s]+)', text)
        targets = [file.parent / link for link in links if "://" not in link]
    for target in targets:
        count += 1
        if not target.exists():
            print(f"{file}: broken link to {target}")
print(count, "links")
