"""Snort 3 configs that compute their settings, as Talos's do: what is read without the engine, and with it."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from support import FIXTURES, refusal, run, run_json, write

from snortopt.engine.installed import find_engine
from snortopt.rules.syntax.dialect import Engine

GENERATE = ["generate", "--rules", "rules", "--budget-cpu", "1", "-o", "out"]
with_snort3 = pytest.mark.parametrize("engine", ["snort3"], indirect=True)
# Like a policy of Talos's: rules are off by default, the lists are made in a loop, and the depths are set in a branch.
POLICY = """level = 20
detection = { global_default_rule_state = false }
stream = { }
binder = { { when = { ports = '80' }, use = { type = 'http_inspect' } } }
http_inspect = { }
ssl = { }
if level <= 20 then
    http_inspect.request_depth = 300
    http_inspect.response_depth = 500
end
ips = { rules = '', states = '' }
for _, folder in ipairs({ '../rules' }) do
    ips.rules = ips.rules .. 'include ' .. folder .. '/a.rules\\n'
    ips.states = ips.states .. 'include ' .. folder .. '/policy.states\\n'
end
"""


@pytest.fixture(autouse=True)
def rules():
    options = 'msg:"m"; file_data; content:"text{0}"; reference:cve,2020-{0}000; sid:{0};'
    write("rules/a.rules", "".join(f"alert tcp any any -> any any ({options.format(sid)})\n" for sid in range(1, 6)))
    states = ["block (gid:1; sid:1; enable;)", "# alert (gid:1; sid:2; enable:no;)", "alert (gid:1; sid:4; enable;)"]
    write("rules/policy.states", "\n".join(states) + "\n")


def snort(option, way):
    """What Snort itself prints of the config, once our output is deployed."""
    deployed = Path("out/snort.lua").read_text()
    if way == "--config":
        deployed = f"{Path('etc/snort.lua').read_text()}include('{Path('out/snort.lua').absolute()}')\n"
    command = [find_engine(Engine.SNORT3).program, "-c", write("etc/deployed.lua", deployed), option]
    return list(
        map(json.loads, subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines())
    )


def enabled(way):
    states = {rule["sid"]: rule["states"][0] for rule in snort("--dump-rule-state", way)}
    return {sid: state["action"] for sid, state in states.items() if state["enable"] == "yes"}


@with_snort3
@pytest.mark.parametrize("verify", ["--verify", "--no-verify"])
@pytest.mark.parametrize("way", ["--config", "--base"])
def test_the_enabled_rules_are_the_plans_with_the_operators_actions_and_no_depth_is_raised(engine, way, verify):
    run(*GENERATE, way, write("etc/snort.lua", POLICY), "--exclude", "4", "--bypass", "1mb", verify)
    assert enabled(way) == {1: "block", 2: "alert", 3: "alert", 5: "alert"}
    http = snort("--dump-config=top", way)[0]["http_inspect"]
    assert (http["request_depth"], http["response_depth"]) == (300, 500)
    assert run_json("verify", "out")["rules_loaded"] == 4


@with_snort3
def test_the_engine_tells_what_the_reader_cannot(engine):
    inline = "if level > 0 then daq = { modules = { { name = 'afpacket', mode = 'inline' } } } end\n"
    write("rules/policy.states", "alert (gid:1; sid:3; enable:no;)\n")
    result = run(
        *GENERATE, "--config", write("etc/snort.lua", POLICY + inline), "--bypass", "1mb", "--verify", "--json"
    )
    plan = json.loads(result.stdout)
    assert plan["bypass"]["depth_bytes"] == 500 and plan["sids"]["chosen"] == {"a": "1:1-2 1:4-5"}
    assert "the sensor is inline" in result.stderr and "cannot be known" not in result.stderr
    assert sorted(enabled("--config")) == [1, 2, 4, 5]


@with_snort3
def test_verify_counts_the_rules_that_are_enabled(engine):
    run(*GENERATE, "--config", write("etc/snort.lua", POLICY))
    write("rules/policy.states", "alert (gid:1; sid:3; enable:no;)\n")
    result = run_json("verify", "out", expect=1)
    assert result["rules_loaded"] == 4 and "1 rule of the plan off: 1:3" in result["failures"][0]


@with_snort3
def test_a_setter_that_the_states_turn_off_comes_back_silenced(engine):
    rules = ['content:"a"; flowbits:set,x; sid:1;', 'content:"b"; flowbits:isset,x; sid:2;']
    write("rules/a.rules", "".join(f"alert tcp any any -> any any ({each})\n" for each in rules))
    run(*GENERATE, "--config", write("etc/snort.lua", "ips = { states = 'block (gid:1; sid:1; enable:no;)\\n' }\n"))
    assert enabled("--config") == {1: "alert", 2: "alert"}


@pytest.mark.parametrize(
    "setting",
    [
        "if x then http_inspect = { response_depth = 500, request_depth = 300 } end",
        "http_inspect = { response_depth = 256 * 2, request_depth = tonumber(os.getenv('X')) }",
        "http_inspect = defaults()\nhttp_inspect.unzip = true",
        "http_inspect = { }\nfor name, value in pairs(mine) do http_inspect[name] = value end",
    ],
)
def test_no_saving_is_claimed_from_a_depth_that_cannot_be_known(setting):
    config = write("snort.lua", f"ssl = {{ trust_servers = true }}\n{setting}\n")
    result = run(*GENERATE, "--config", config, "--bypass", "64kb", "--json")
    assert json.loads(result.stdout)["predicted"]["engine_cpu_ratio"] == 1
    assert "http_inspect.response_depth" in result.stderr and "--verify" in result.stderr


@pytest.mark.parametrize(
    "setting",
    ["http_inspect = { response_depth = -1 }", "http_inspect = http_inspect or { }", "if x then smtp = { } end"],
)
def test_plain_settings_are_known(setting):
    config = write("snort.lua", f"ssl = {{ trust_servers = true }}\n{setting}\n")
    result = run(*GENERATE, "--config", config, "--bypass", "64kb", "--json")
    assert json.loads(result.stdout)["predicted"]["engine_cpu_ratio"] < 0.9 and "be known" not in result.stderr


def test_a_search_method_that_cannot_be_known_gets_no_advice():
    config = write("snort.lua", "search_engine = { }\nif x then search_engine.search_method = 'hyperscan' end\n")
    assert run_json(*GENERATE, "--config", config)["faster_search"] is None


@with_snort3
def test_the_advised_line_changes_one_field(engine):
    if not find_engine(Engine.SNORT3).has_hyperscan():
        pytest.skip("needs a Snort 3 that was built with Hyperscan")
    shutil.copytree(FIXTURES, "rules", dirs_exist_ok=True)
    config = write("etc/snort.lua", "search_engine = { queue_limit = 77 }\n")
    write(config, f"{config.read_text()}{run_json(*GENERATE, '--config', config)['faster_search']['line']}\n")
    write("out/snort.lua", "")
    search = snort("--dump-config=top", "--config")[0]["search_engine"]
    assert (search["queue_limit"], search["search_method"]) == (77, "hyperscan")


def test_a_computed_list_keeps_the_operators_known_files_and_never_loses_a_rule_written_in_it():
    computed = "for i = 1, 2 do ips.rules = ips.rules .. more(i) end\n"
    run(*GENERATE, "--base", write("snort.lua", "ips = { rules = 'include /etc/mine.rules\\n' }\n" + computed))
    assert "include /etc/mine.rules" in Path("out/snort.lua").read_text().partition("snortopt: begin")[2]
    base = write("snort.lua", "ips = { rules = 'alert tcp (sid:9;)\\n' }\n" + computed)
    assert "move the rules written in it to a file" in refusal(*GENERATE, "--base", base)
