"""Public attack captures, made ready to replay together, and the score of what an engine saw of them.

Every address is moved into 127.0.0.0/8, and each capture gets a block of its own. So a replay can reach no host, and an
alert's address tells which attack raised it.
"""

import json
import struct
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from ipaddress import IPv4Address, IPv4Network
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile, ZipFile

from learn_evidence import read_incidents

from snortopt.attacks.evidence import ET, RecordedAttack
from snortopt.attacks.score import Score, scorecard
from snortopt.engine.captures.pcap import PCAP_HEADER, Packet, pcap_record, read_packets
from snortopt.rules.model import Rule, RuleId

SOURCES = ("safest-place/ExploitPcapCollection", "markofu/pcaps", "OTRF/Security-Datasets", "401trg/detections")
HOME_NET = "[127.0.0.0/9]"
_HOME, _OUTSIDE = int(IPv4Address("127.0.0.0")), int(IPv4Address("127.128.0.0"))
_PRIVATE = tuple(map(IPv4Network, ("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16")))
_BLOCK = 4096
_SUFFIXES = (".pcap", ".pcapng", ".cap", ".dmp")
_ETHERNET = b"\2\0\0\0\0\1\2\0\0\0\0\2\x08\0"
_MTU, _TCP = 1500, 6
_SETTINGS = (
    # The recorded attacks were all seen with EXTERNAL_NET=any. Moving their addresses leaves the checksums wrong.
    *(
        f"vars.address-groups.HOME_NET={HOME_NET}",
        "vars.address-groups.EXTERNAL_NET=any",
        "stream.checksum-validation=no",
    ),
    # The same alerts as with Hyperscan, which takes far longer to start.
    *("mpm-algo=ac", "spm-algo=bm"),
)

# The rules that fired in each block of addresses.
Alerts = dict[int, set[RuleId]]


class Attack(NamedTuple):
    source: str
    name: str
    group: str
    block: int
    packets: list[Packet]


def read_attacks(folder: Path, data: Path) -> list[Attack]:
    """The recorded attacks whose captures are in `folder`, which has a clone of each of the SOURCES."""
    attacks = []
    with tempfile.TemporaryDirectory() as scratch:
        captures = {source: _captures_in(folder / Path(source).name, Path(scratch, source)) for source in SOURCES}
        for incident in read_incidents(data, "depth"):
            file, block = captures.get(incident["source"], {}).get(incident["name"]), len(attacks) + 1
            if file and (packets := list(into_block(read_packets(file), block))):
                attacks.append(Attack(incident["source"], incident["name"], incident["group"], block, packets))
    return attacks


def _captures_in(clone: Path, scratch: Path) -> dict[str, Path]:
    """By their names. Many lie in zip archives."""
    for path in clone.rglob("*.zip"):
        # A few archives have a password, or are only pointers to large files.
        with suppress(BadZipFile, RuntimeError), ZipFile(path) as archive:
            archive.extractall(scratch, [name for name in archive.namelist() if name.endswith(_SUFFIXES)])
    return {
        path.stem: path for each in (scratch, clone) for path in sorted(each.rglob("*")) if path.suffix in _SUFFIXES
    }


def into_block(packets: Iterable[Packet], block: int) -> Iterator[Packet]:
    """The IPv4 packets, with private addresses at home and all others outside."""
    moved: dict[bytes, bytes] = {}

    def move(address: bytes) -> bytes:
        if address not in moved:
            side = _HOME if any(IPv4Address(address) in network for network in _PRIVATE) else _OUTSIDE
            moved[address] = (side + block * _BLOCK + len(moved) % _BLOCK).to_bytes(4)
        return moved[address]

    for time, frame in packets:
        frame = frame[:12] + frame[16:] if frame[12:14] == b"\x81\0" else frame
        if frame[12:14] == b"\x08\0" and len(frame) >= 34:
            datagram = frame[14:26] + move(frame[26:30]) + move(frame[30:34]) + frame[34:]
            yield from ((time, _ETHERNET + each) for each in _as_on_the_wire(datagram))


def _as_on_the_wire(datagram: bytes) -> Iterator[bytes]:
    """A capture on a host shows TCP before the card has cut it into segments."""
    if len(datagram) <= _MTU:
        yield datagram
    elif datagram[9] == _TCP:
        tcp = (datagram[0] & 15) * 4
        start = tcp + (datagram[tcp + 12] >> 4) * 4
        (sequence,) = struct.unpack_from("!I", datagram, tcp + 4)
        for at in range(start, len(datagram), _MTU - start):
            segment = bytearray(datagram[:start] + datagram[at : at + _MTU - start])
            struct.pack_into("!H", segment, 2, len(segment))
            struct.pack_into("!I", segment, tcp + 4, (sequence + at - start) % 2**32)
            yield bytes(segment)


def write_capture(path: Path, captures: Iterable[Sequence[Packet]]) -> Path:
    """One after another, each at its own pace."""
    now = 1_700_000_000.0
    with path.open("wb") as file:
        file.write(PCAP_HEADER)
        for packets in filter(None, captures):
            shift = now - packets[0][0]
            for time, frame in packets:
                now = max(now, time + shift)
                file.write(pcap_record(now, frame))
    return path


def replay(capture: Path, rules: Path) -> Alerts:
    with tempfile.TemporaryDirectory() as logs:
        options = ["-k", "none", "--runmode", "single", *(word for each in _SETTINGS for word in ("--set", each))]
        subprocess.run(["suricata", *options, "-S", rules, "-r", capture, "-l", logs], check=True, capture_output=True)
        return alerts_in(Path(logs, "eve.json"))


def alerts_in(eve: Path) -> Alerts:
    found: Alerts = defaultdict(set)
    with eve.open() as lines:
        for record in (json.loads(line) for line in lines if '"event_type":"alert"' in line):
            block = (int(IPv4Address(record["src_ip"])) - _HOME) % (_OUTSIDE - _HOME) // _BLOCK
            found[block].add((record["alert"]["gid"], record["alert"]["signature_id"]))
    return found


def score(attacks: Sequence[Attack], rules: Sequence[Rule], possible: Alerts, seen: Alerts) -> Score:
    """Of what was `seen`, against what all the `rules` raise when no packet is lost."""
    by_id, by_group = {rule.id: rule for rule in rules}, defaultdict(list)
    for attack in attacks:
        fired = [by_id[each] for each in possible[attack.block] if each in by_id]
        card = scorecard([RecordedAttack(ET, attack.group, tuple(possible[attack.block]))], fired)
        if card.attacks:
            by_group[attack.group].append(card.of({rule for rule in fired if rule.id in seen[attack.block]}))
    return Score(*(mean(mean(each[at] for each in group) for group in by_group.values()) for at in (0, 1)))


def mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) / len(known) if known else None
