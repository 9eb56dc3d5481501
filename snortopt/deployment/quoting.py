"""Users' text as a YAML or Lua string."""

import json
import re

_PLAIN_PATH = re.compile(r"/[\w./+-]*", re.ASCII)


def yaml_string(text: str) -> str:
    return text if _PLAIN_PATH.fullmatch(text) else json.dumps(text, ensure_ascii=False)


def lua_string(text: str) -> str:
    return "'" + re.sub(r"[\\']", r"\\\g<0>", text) + "'"


def lua_long_string(text: str) -> str:
    level = 0
    while f"]{'=' * level}]" in text + "]":
        level += 1
    return f"[{'=' * level}[\n{text}]{'=' * level}]"
