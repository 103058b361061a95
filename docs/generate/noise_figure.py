"""Copies the figure of the devices notebook into the manual."""

import base64
import json
from pathlib import Path

DOCS = Path(__file__).parent.parent

if __name__ == "__main__":
    notebook = json.loads((DOCS.parent / "notebooks" / "devices.ipynb").read_text("utf-8"))
    outputs = (output for cell in notebook["cells"] for output in cell.get("outputs", []))
    *_, picture = (
        each["data"]["image/png"] for each in outputs if "image/png" in each.get("data", {})
    )
    (DOCS / "noise.png").write_bytes(base64.b64decode(picture))
