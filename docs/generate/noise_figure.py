"""Copies the figure of the devices notebook into the manual."""

import base64
import json
from pathlib import Path

IMAGES = Path(__file__).parents[1] / "images"

if __name__ == "__main__":
    notebook = json.loads((IMAGES.parents[1] / "notebooks" / "devices.ipynb").read_text("utf-8"))
    outputs = (output for cell in notebook["cells"] for output in cell.get("outputs", []))
    *_, picture = (
        each["data"]["image/png"] for each in outputs if "image/png" in each.get("data", {})
    )
    (IMAGES / "noise.png").write_bytes(base64.b64decode(picture))
