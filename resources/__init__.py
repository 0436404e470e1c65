"""Files that ship with the program: examples, fonts, icons and report templates."""

from pathlib import Path

FOLDER = Path(__file__).parent
EXAMPLES = sorted((FOLDER / "examples").glob("*.rbd.json"))
