"""One module for each engine, and their registry. Nothing else in `engine` asks which engine it has."""

from snortopt.engine.adapters.adapter import Adapter
from snortopt.engine.adapters.snort2 import Snort2
from snortopt.engine.adapters.snort3 import Snort3
from snortopt.engine.adapters.suricata import Suricata

ADAPTERS: tuple[type[Adapter], ...] = (Suricata, Snort2, Snort3)
