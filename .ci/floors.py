"""Print a pip constraint for the oldest release of each dependency that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
for group in (project["dependencies"], *project["optional-dependencies"].values()):
    for requirement in group:
        if match := re.fullmatch(r"([\w-]+)(\[.*\])?>=(.+)", requirement):
            print(f"{match[1]}=={match[3]}")
