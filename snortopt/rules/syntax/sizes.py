"""The sizes that a rule tests a file or a flow for, as the engines read them."""

import re

SIZE_KEYWORDS = frozenset({"filesize", "stream_size", "flow.bytes", "flow.bytes_toserver", "flow.bytes_toclient"})
_COMPARISON = re.compile(
    r"""
    (?: (?:server|client|both|either|to_?server|to_?client) \s*, \s* )?  # Snort 3 has the direction last
    (?P<operator> [<>!]=? | = )? [\s,]*
    (?P<number> 0x[0-9a-f]{1,16} | \d{1,20} ) \s*  # of a range, such as 100<>2000 or 100-2000, the lower end
    (?: (?P<unit> [kmg] ) i?b )?
    """,
    re.VERBOSE | re.IGNORECASE,
)
_UNITS = {"": 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30}


def least_size(value: str) -> int:
    """The bytes that must have passed before the option with this value can match."""
    found = _COMPARISON.match(value.strip(' \t"'))
    if not found or found["operator"] in ("<", "<=", "!", "!="):
        return 0
    digits = found["number"].lower()
    return int(digits, 16 if digits.startswith("0x") else 10) * _UNITS[(found["unit"] or "").lower()]
