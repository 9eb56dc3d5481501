"""Lua that runs after a snort.lua, and takes from it what reaches outside the log folder."""

import re
from collections.abc import Iterable, Mapping

from snortopt.deployment.quoting import lua_string

# Each inspects, or writes only below -l, once the fields below are gone.
_SAFE_MODULES = re.compile(
    r"""
    # Detection
    alerts | attribute_table | binder | classifications | decode | detection | event_(?:filter|queue)
    | host_(?:cache|tracker) | hosts | inspection | ips | js_norm | latency | memory | network | output | packets
    | rate_filter | references | search_engine | snort | suppress | wizard
    # Actions
    | react | reject | rewrite | payload_injector
    # Inspectors of flows, hosts and files
    | \w+_selector | stream(?:_\w+)? | normalizer | port_scan | appid | reputation | rna | perf_monitor | profiler
    | file_(?:id|inspect|log|policy)
    # Protocols
    | arp_spoof | back_orifice | cip | dce_\w+ | dnp3 | dns | esp | ftp_\w+ | gtp_inspect | http2?_inspect | iec104
    | imap | mms | modbus | mpls | netflow | opcua | pop | rpc_decode | s7commplus | sip | smtp | socks | ssh | ssl
    | telnet | tlv_pdu | udp
    # Logs
    | alert_(?:csv|fast|full|json) | log_(?:codecs|hext|pcap) | unified2
    """,
    re.VERBOSE,
)
_FIELDS = ("dump_file", "rule_db_dir", "capture_dir", "logdir", "quiet", "limit", "skip")
# The `snort` table holds command-line options.
_SAFE_OPTIONS = ("-R", "--rule", "--rule-path", "--plugin-path", "--script-path", "--include-path")

_STRIP = """
local function strip(name, module)
    if type(_G[name]) ~= 'table' then return end
    if unsafe[module] then _G[name] = nil return end
    for field in pairs(fields) do _G[name][field] = nil end
end
for _, binding in ipairs(type(binder) == 'table' and binder or {}) do
    local use = type(binding) == 'table' and binding.use
    if type(use) == 'table' and use.name and use.type then strip(use.name, use.type) end
end
for name in pairs(modules) do strip(name, name) end
for option in pairs(type(snort) == 'table' and snort or {}) do
    if not options[option] then snort[option] = nil end
end
"""
# The dump joins the lines of a string, so that a comment in it would have no end.
_FOR_A_DUMP = """
if type(daq) == 'table' then daq.module_dirs = nil end
if type(ips) == 'table' then
    ips.rules, ips.include = nil, nil
    if type(ips.states) == 'string' then ips.states = ips.states:gsub('#[^\\n]*', '') end
end
"""
# A path with a variable, or a relative one, is known by its last part.
_SWAP = """
local function swap(path)
    if copies[path] then return copies[path] end
    if path:match('^/[^$]*$') then return path end
    for original, copy in pairs(copies) do
        if original:match('[^/]*$') == path:match('[^/]*$') then return copy end
    end
    return path
end
if ips.include then ips.include = swap(ips.include) end
if ips.rules then
    ips.rules = ips.rules:gsub('(include[ \\t]+)([^\\r\\n]*%S)', function(word, path) return word .. swap(path) end)
end
"""


def confining_lua(modules: Iterable[str], options: Iterable[str] = _SAFE_OPTIONS) -> str:
    """`modules` are all that this Snort has. To it, any other table is only a variable."""
    names = list(modules)
    unsafe = [name for name in names if not _SAFE_MODULES.fullmatch(name)]
    tables = {"modules": names, "unsafe": unsafe, "fields": _FIELDS, "options": options}
    return "".join(_table(name, dict.fromkeys(keys, "")) for name, keys in tables.items()) + _STRIP


def dumping_lua(modules: Iterable[str]) -> str:
    """For a run that only prints the config. It opens no interface, so what tells of an inline sensor can stay."""
    confined = (name for name in modules if name not in ("daq", "packet_capture"))
    return _FOR_A_DUMP + confining_lua(confined, (*_SAFE_OPTIONS, "-Q", "--daq", "--daq-mode", "-L"))


def swapping_lua(copies: Mapping[str, str]) -> str:
    """Has Snort load these copies in place of the rule files that they were made from."""
    return _table("copies", copies) + _SWAP if copies else ""


def _table(name: str, values: Mapping[str, str]) -> str:
    pairs = ", ".join(f"[{lua_string(key)}] = {lua_string(value)}" for key, value in values.items())
    return f"local {name} = {{ {pairs} }}\n"
