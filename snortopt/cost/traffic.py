"""A sensor's connection rate and the size of its connections, from Zeek's conn.log or Suricata's EVE flow records."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from snortopt.attacks.site import Site, facing_the_server
from snortopt.core.engine_settings import STOCK, EngineSettings
from snortopt.core.errors import located, log
from snortopt.core.skipping import LONG_FLOW
from snortopt.cost.classes import MIDSTREAM
from snortopt.cost.flow_records import FlowRecord, NoFlowsError, flow_records
from snortopt.cost.volume import BY_SERVICE, MEASURES, Connection, Volume, add_connection, connections_in

# A longer silence is a gap in the log, not a quiet network.
_LONGEST_SILENCE_SECONDS = 3600
_SHORTEST_LOG_SECONDS = 60
# A connection shorter than this is counted whole, wherever it lies in the log.
_LONG_SECONDS = 60


@dataclass(frozen=True)
class Traffic:
    """What a flow log tells of a sensor's traffic.

    `rate` is connections a second, of all classes together, and `basis` says which figure of the log it is.

    `volume` has the connections whose size the log gives, and `unsized` counts the others by class. `site` is what
    their addresses and ports tell. If it `serves_all_long_flows` of HTTP, a depth has nothing to skip.
    """

    volume: Volume
    unsized: dict[str, float]
    rate: float
    basis: str
    site: Site
    serves_all_long_flows: bool = False

    @property
    def connections(self) -> dict[str, float]:
        return dict(Counter(connections_in(self.volume)) + Counter(self.unsized))

    def sized_like(self, typical: Volume) -> Volume:
        """The volume of all the log's connections, with an estimate for those of unknown size.

        Each is taken to be the average of its class: in the log if that has any with a size, and otherwise in
        `typical`.
        """
        volume = dict(self.volume)
        for name, count in self.unsized.items():
            like = self.volume if (name, "connections") in self.volume else typical
            for measure in MEASURES:
                average = like.get((name, measure), 0) / (like.get((name, "connections")) or 1)
                each = 1 if measure == "connections" else average
                volume[name, measure] = self.volume.get((name, measure), 0) + count * each
        return volume


def read_traffic(
    paths: Sequence[Path], percentile: float, needs_rate: bool = True, settings: EngineSettings = STOCK
) -> Traffic:
    """Reads flow logs, or folders of them. The rate is this `percentile` (0 to 100) of the connections per second.

    If the caller `needs_rate`, a very short log draws a warning.
    """
    path, site = paths[0], Site(settings.home_net)
    starts: Counter[int] = Counter()
    volume: dict[tuple[str, str], float] = defaultdict(float)
    unsized: Counter[str] = Counter()
    long: list[FlowRecord] = []
    long_flows_served: set[bool] = set()
    first_end = np.inf
    for record in flow_records(paths):
        starts[int(record.start)] += 1
        conversation = facing_the_server(record.conversation) if record.is_midstream else record.conversation
        site.add(conversation)
        if settings.offer.flows is not None and _is_long_http(record.connection):
            is_served = site.is_in_home_net(conversation.server)
            long_flows_served.add(is_served)
            if is_served or record.connection.bytes[1] < LONG_FLOW:
                record = record._replace(connection=record.connection._replace(is_spared=True))
        first_end = min(first_end, record.end)
        volume[record.connection.traffic_class, BY_SERVICE] += 1
        if record.is_midstream:
            record = record._replace(connection=record.connection._replace(traffic_class=MIDSTREAM))
        if not record.is_sized:
            unsized[record.connection.traffic_class] += 1
        elif record.end - record.start > _LONG_SECONDS and record.start < first_end:
            long.append(record)
        else:
            add_connection(volume, record.connection)
    if not starts:
        raise NoFlowsError("no Zeek connections or EVE flow records in this log", path)
    # A log is written as connections end, so it begins when the first one does. Of those begun before, it has few.
    within = Counter({second: count for second, count in starts.items() if second >= int(first_end)})
    if 2 * within.total() < starts.total():
        within, first_end = starts, min(starts)
    for start, end, connection, *_ in long:
        add_connection(volume, connection, share=min((end - first_end) / (end - start), 1))
    rate, basis = _rate(within, percentile, path if needs_rate else None)
    return Traffic(dict(volume), dict(unsized), rate, basis, site, long_flows_served == {True})


def _is_long_http(connection: Connection) -> bool:
    return connection.traffic_class == "http" and max(connection.bytes) > LONG_FLOW


def _rate(by_second: Counter[int], percentile: float, path: Path | None) -> tuple[float, str]:
    """Connections a second, and words that say which figure it is. With no `path`, a short log draws no warning."""
    gaps = (later - earlier - 1 for earlier, later in pairwise(sorted(by_second)))
    quiet = sum(gap for gap in gaps if gap <= _LONGEST_SILENCE_SECONDS)
    span = quiet + len(by_second)
    if path and span < _SHORTEST_LOG_SECONDS:
        log.warning(located(f"covers only {span} s, which says little about the sensor's busy times", path))
    counts = np.concatenate([np.zeros(quiet), list(by_second.values())])
    if busy := float(np.percentile(counts, percentile, method="higher")):
        return busy, f"percentile {percentile:g} of the log"
    return by_second.total() / span, "the log's mean, as most of its seconds are idle"
