"""Runs the page's modules in Node, to hold them against their twins in Python."""

import json
import subprocess
from pathlib import Path

_PROGRAM = """
const given = JSON.parse((await import("node:fs")).readFileSync(0, "utf8"));
console.log(JSON.stringify(await (async () => {BODY})()));
"""


def run_script(body, given=None):
    """What `body` returns. It reads `given`, and imports by paths from the project's root."""
    command = ["node", "--input-type=module", "--eval", _PROGRAM.replace("BODY", body)]
    root = Path(__file__).parents[1]
    printed = subprocess.check_output(command, input=json.dumps(given), cwd=root, encoding="utf-8")
    return json.loads(printed)
