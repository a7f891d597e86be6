"""Makes the pictures in docs/pictures from the shipped cases.

Usage: ./dev figures [NAME]...
With names, such as `stenosis`, it makes only those pictures.
"""
import sys
from pathlib import Path

import channels
import gallery
import vessels_and_bodies
from plotting import save

PICTURES = {draw.__name__: draw
            for module in (channels, vessels_and_bodies, gallery) for draw in module.PICTURES}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PICTURES):
        sys.exit(f"There is no picture {', '.join(unknown)}. There are: {', '.join(PICTURES)}.")
    for name in sys.argv[1:] or PICTURES:
        file = Path(__file__).resolve().parents[1] / "pictures" / f"{name}.png"
        save(PICTURES[name](), file)
        print(f"{file.name}: {file.stat().st_size // 1000} kB", flush=True)
