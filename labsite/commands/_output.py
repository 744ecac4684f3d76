"""What a command prints for another program to read."""

import json
import sys


def print_json(content: object) -> None:
    """Print JSON as UTF-8, whatever the console's own encoding."""
    text = json.dumps(content, ensure_ascii=False)
    sys.stdout.buffer.write(text.encode("utf-8", "backslashreplace") + b"\n")
