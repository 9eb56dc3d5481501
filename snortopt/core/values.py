"""Numbers, shares and sizes as people type them. Each parser raises ValueError with the cause."""

import math
import re

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_SIZE = re.compile(r"([\d.,]+)\s*(?:([kmgt])(ib?|b)?|b)?", re.IGNORECASE)


def parse_number(text: str) -> float:
    """Accepts 0.7, 0,7 and 70%."""
    written = text.strip()
    digits = written.removesuffix("%").rstrip()
    if _THOUSANDS.fullmatch(digits):
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise ValueError(f"{written!r} is ambiguous; write {whole} or {decimal}")
    if not _NUMBER.fullmatch(digits) or not math.isfinite(number := float(digits.replace(",", "."))):
        raise ValueError(f"{written[:40]!r} is not a number")
    return number / 100 if written.endswith("%") else number


def check_share(share: float) -> float:
    if not 0 < share <= 1:
        hint = f"; for {share:g} percent write {share:g}%" if 1 < share <= 100 else ""
        raise ValueError(f"{share:g} is not a share above 0 and at most 1{hint}")
    return share


def parse_size(text: str) -> int:
    """Bytes. K, M, G and KiB, MiB, GiB are powers of 1024; KB, MB, GB are powers of 1000."""
    match = _SIZE.fullmatch(text.strip())
    if not match:
        raise ValueError(f"{text[:40]!r} is not a size such as 512MiB or 2G")
    base = 1000 if (match[3] or "").lower() == "b" else 1024
    size: float = parse_number(match[1]) * base ** " kmgt".index((match[2] or " ").lower())
    if size > 2**60:
        raise ValueError(f"{text[:40]!r} is too large a size")
    return round(size)


def parse_version(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"\d{1,6}(\.\d{1,6}){0,3}", text.strip(), re.ASCII):
        raise ValueError(f"{text[:40]!r} is not a version such as 7.0.10")
    return (*map(int, text.strip().split(".")), 0, 0)[:3]


def format_size(size: float) -> str:
    unit, name = (2**20, "MiB") if size >= 2**20 else (1024, "KiB") if size >= 1024 else (1, "bytes")
    return f"{size / unit:,.0f} {name}"


def percent(share: float) -> str:
    """Only nothing reads as 0%, and only everything as 100%."""
    if 0 < share < 0.0005:
        return "<0.1%"
    if 0.995 <= share < 1 - 1e-9:
        return f"{min(share, 0.999):.1%}"
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:.0%}"


def about(share: float) -> str:
    """An estimate, as in "about 4.1%"."""
    return f"about {percent(share)}".replace("about <", "under ")


def cores_text(cores: float) -> str:
    return "1 core" if cores == 1 else f"{cores:g} cores"
