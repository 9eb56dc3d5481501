import io
import json
import shutil
import tarfile
import zipfile
from pathlib import Path

import pytest
from support import read_rules, refusal, rule, run, run_json, selected, sids, snapshot, write, written_rules

from snortopt.core import limits

EVERYTHING = ["--budget-cpu", "1", "-o", "out"]


def counts(plan):
    return {category["name"]: category["rules"] for category in plan["categories"]}


def test_a_merged_file_is_split_by_message_prefix_with_its_text_unchanged():
    scan = rule(2000001, msg="ET SCAN a").replace("; ", ";   ")
    others = [
        rule(2000002, msg="GPL SCAN b"),
        "# " + rule(2000003, msg="ET GAMES off"),
        rule(2000004, msg="ET CINS Active"),
        rule(2200001, msg="SURICATA STREAM bad"),
        rule(1000001, msg="mine"),
        rule(5000001, msg="another feed"),
    ]
    write("suricata.rules", scan + "".join(others))
    plan = run_json("generate", "--rules", "suricata.rules", *EVERYTHING)
    expected = {"emerging-scan": 2, "emerging-games": 0, "ciarmy": 1, "engine-events": 1, "local": 1}
    assert counts(plan) == expected | {"suricata-other": 1}
    assert scan + others[0] in Path("out/snortopt-rules/emerging-scan.rules").read_text()


def test_merged_et_open_has_the_categories_of_its_files(data):
    files = sorted((data / "et-open").glob("*.rules"))
    write("emerging-all.rules", b"\n".join(path.read_bytes() for path in files))
    merged = {each.id: each.category for each in read_rules("emerging-all.rules").rules}
    apart = read_rules(data / "et-open").rules
    assert len(merged) == len(apart) == 36_991
    assert sum(merged[each.id] != each.category for each in apart) < 50


@pytest.mark.parametrize(("name", "rules"), [("snort2", 561), ("snort3", 4017)])
def test_community_sets_are_recognised_and_mapped(data, name, rules):
    plan = run_json("generate", "--rules", data / f"{name}-community", *EVERYTHING)
    assert (plan["target"], plan["rules"]["selected"], plan["unmapped"]) == (name, rules, [])


def test_a_duplicate_is_counted_once_and_never_written_twice():
    write("rules/a.rules", rule(1) + rule(2))
    write("rules/b.rules", rule(2).replace("rev:1", "rev:5"))
    result = run("generate", "--rules", "rules", *EVERYTHING)
    assert "a.rules:2: duplicate sid 1:2" in result.stderr
    assert sids(read_rules("out/snortopt-rules/a.rules").rules) == [1]
    assert "rules/b.rules" in Path("out/suricata.yaml").read_text()


def test_files_of_one_name_in_two_folders_are_both_loaded():
    write("one/x.rules", rule(1))
    write("two/x.rules", rule(2))
    assert counts(run_json("generate", "--rules", "one", "--rules", "two", *EVERYTHING)) == {"x": 2}
    assert sorted(written_rules("out")) == [1, 2]


def test_includes_are_followed_once_and_loops_are_reported(caplog):
    write("index.rules", "include $RULE_PATH/a.rules\ninclude b.inc\ninclude gone.rules\n")
    write("a.rules", rule(1) + "include index.rules\n")
    write("b.inc", rule(2) + "include a.rules\n")
    rule_set = read_rules("index.rules", engine="snort3")
    assert (sids(rule_set.rules), rule_set.categories) == ([1, 2], ("a", "b.inc"))
    assert "a.rules:2: include of 'index.rules' makes a loop" in caplog.text
    assert "index.rules:3: included file 'gone.rules' is not found" in caplog.text


def test_include_depth_is_limited():
    for number in range(30):
        write(f"{number}.rules", f"include {number + 1}.rules\n")
    assert "limit of 16" in refusal("rank", "--rules", "0.rules", "--target", "snort2")


def test_shared_object_stubs_and_address_lists(caplog):
    write(
        "rules/x.rules",
        "alert tcp any any -> any 80 (sid:1; gid:3; metadata:engine shared, soid 3|1;)\n" + rule(1),
    )
    write("rules/black_list.rules", "# hosts\n192.0.2.1\n2001:db8::/32 # net\n")
    rule_set = read_rules("rules", engine="snort2", strict=True)
    assert [(each.id, each.inspection.path) for each in rule_set.rules] == [
        ((3, 1), "raw-port"),
        ((1, 1), "raw-tcp"),
    ]
    assert "a list of addresses" in caplog.text


def test_snort_2_settings_among_rules_follow_them():
    write("rules/x.rules", "portvar MINE 81\n" + rule(1, header="tcp any any -> any $MINE") + "nonsense\n")
    run("generate", "--rules", "rules", "--target", "snort2", *EVERYTHING)
    config = Path("out/snort.conf").read_text()
    assert config.index("snortopt-directives.rules") < config.index("snortopt-rules/x.rules")
    assert "portvar MINE 81" in Path("out/snortopt-rules/snortopt-directives.rules").read_text()


def write_archive(name, members):
    if name.endswith(".zip"):
        with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
            for member, text in members.items():
                archive.writestr(member, text)
        return
    with tarfile.open(name, "w:gz") as archive:
        for member, text in members.items():
            info = tarfile.TarInfo(member)
            info.size = len(text)
            archive.addfile(info, io.BytesIO(text.encode()))


@pytest.mark.parametrize("name", ["set.tar.gz", "set.zip"])
def test_archives(name, monkeypatch):
    members = {
        "rules/x.rules": rule(1),
        "rules/LICENSE": "text",
        "so_rules/src/x.rules": rule(2),
        "rules/sid-msg.map": "1 || m",
        "rules/._x.rules": "\0",
    }
    write_archive(name, members)
    assert counts(run_json("generate", "--rules", name, *EVERYTHING)) == {"x": 1}
    assert sids(read_rules("out/snortopt-rules/x.rules").rules) == [1]
    run("generate", "--rules", name, *EVERYTHING, "--sensor-rules", "/etc/ids")
    assert "- /etc/ids/x.rules" in Path("out/suricata.yaml").read_text()
    assert not snapshot("out/snortopt-rules")

    write("cut" + name, Path(name).read_bytes()[:100])
    assert "not a readable tar or zip" in refusal("rank", "--rules", "cut" + name)
    monkeypatch.setattr(limits, "ARCHIVE_BYTES", 10)
    assert "unpacks to more than the limit" in refusal("rank", "--rules", name)
    write_archive(name, {"../up.rules": ""})
    assert "outside the archive" in refusal("rank", "--rules", name)


def talos(sid, *policies, off=False):
    tags = f"metadata:{', '.join(f'policy {name}-ips drop' for name in policies)}; " if policies else ""
    return "# " * off + rule(sid, tags, msg="SERVER-OTHER x")


def test_a_policy_by_metadata_keeps_untagged_local_rules():
    write(
        "rules/server-other.rules",
        talos(1, "balanced", "security") + talos(2, "security", off=True) + talos(3),
    )
    write("rules/mine.rules", rule(1000001))
    for policy, expected in (("balanced", [1]), ("security", [1, 2])):
        run("generate", "--rules", "rules", "--target", "snort2", "--policy", policy, *EVERYTHING)
        assert sids(read_rules("out/snortopt-rules/server-other.rules", engine="snort2").rules) == expected
        assert "rules/mine.rules" in Path("out/snort.conf").read_text()


def test_a_states_file_decides_the_policy():
    write("rules/snort3-server-other.rules", talos(1) + talos(2))
    arguments = ["generate", "--rules", "rules", "--target", "snort3", *EVERYTHING]
    assert "no rule has a policy tag" in refusal(*arguments, "--policy", "balanced")
    write("rules/rulestates-balanced-ips.states", "block (gid:1; sid:2; enable;)\n")
    assert "--policy balanced" in run(*arguments).stderr
    assert "keep it in the sensor's ips.states" in run(*arguments, "--policy", "balanced").stderr
    assert sids(read_rules("out/snortopt-rules", engine="snort3").rules) == [2]


def test_the_operators_disable_and_enable_lists_decide_what_exists():
    write(
        "rules/a.rules",
        rule(1) + rule(2, msg="Noisy") + rule(3) + "# " + rule(4) + rule(6, "metadata:tag x; "),
    )
    write("rules/b.rules", rule(5))
    write("off.conf", "1:1 # why\nre:noisy\n3\ngroup:b.rules\nmetadata: tag x\nnonsense\n")
    write("on.conf", "3, 4\n")
    result = run("generate", "--rules", "rules", "--disable-conf", "off.conf", "--enable-conf", "on.conf", *EVERYTHING)
    assert sids(read_rules("out/snortopt-rules").rules) == [3, 4]
    assert "off.conf:6: 'nonsense'" in result.stderr


def test_an_unknown_category_is_reported_and_judged_by_classtype():
    write("rules/acme.rules", rule(1, "classtype:coin-mining; "))
    write("rules/plain.rules", rule(2))
    write("attacks.yaml", "sequences: [{steps: [T1496]}]")
    arguments = ["generate", "--rules", "rules", "--attacks", "attacks.yaml", *EVERYTHING]
    assert "not in the mapping" in run(*arguments).stderr
    plan = run_json(*arguments)
    assert plan["unmapped"] == ["acme", "plain"] and selected(plan) == {"acme", "plain"}
    assert [each["shapley"] for each in plan["categories"]] == [1, 0]


@pytest.mark.parametrize(
    ("engine_name", "header", "options", "path"),
    [
        ("suricata", "dns any any -> any any", 'dns.query; content:"example";', "dns"),
        ("suricata", "tls any any -> any any", 'ja3.hash; content:"0123456";', "tls"),
        ("suricata", "http any any -> any any", 'http.uri; content:"/example";', "http"),
        (
            "suricata",
            "http any any -> any any",
            'http.stat_code; content:"200"; file.data; content:"hello";',
            "file",
        ),
        ("suricata", "http any any -> any any", 'content:"hello"; http.uri; content:"/example";', "raw-tcp"),
        ("suricata", "tcp any any -> any 445", 'flow:to_server; content:"hello";', "raw-port"),
        ("suricata", "udp any any -> any any", 'content:"hello";', "raw-udp"),
        ("suricata", "ip [192.0.2.1] any -> any any", "", "ip"),
        ("suricata", "tcp any any -> any any", 'content:!"hello"; pcre:"/x/";', "no-pattern"),
        ("snort2", "tcp any any -> any any", 'content:"/example"; http_uri;', "http"),
        ("snort3", "tcp any any -> any any", 'http_uri; content:"/example",nocase;', "http"),
    ],
)
def test_inspection_paths(engine_name, header, options, path):
    write("x.rules", f"alert {header} ({options} sid:1;)")
    assert read_rules("x.rules", engine=engine_name).rules[0].inspection.path == path


def test_lists_work_on_the_categories_of_a_merged_file():
    write("suricata.rules", rule(1, msg="ET SCAN a") + rule(2, msg="ET DOS b") + "# " + rule(1000001))
    lists = [
        "--disable-conf",
        write("off", "group:emerging-scan.rules\ngroup:typo"),
        "--enable-conf",
        write("on", "1000001"),
    ]
    arguments = ["generate", "--rules", "suricata.rules", *lists, *EVERYTHING]
    assert selected(run_json(*arguments)) == {"emerging-dos", "local"}
    assert "off:2: group typo is not in --rules" in run(*arguments).stderr


def test_a_file_of_settings_alone_is_kept():
    write("rules/vars.rules", "ipvar MINE 10.0.0.1\nsuppress gen_id 1, sig_id 1\n")
    write("rules/x.rules", rule(1))
    run("generate", "--rules", "rules", "--target", "snort2", *EVERYTHING)
    assert Path("rules/vars.rules").read_text() in Path("out/snortopt-rules/snortopt-directives.rules").read_text()


def test_a_dangling_backslash_does_not_join_rules_in_a_copy():
    write("suricata.rules", rule(1, msg="ET SCAN a").replace("\n", " \\\n\n") + rule(2, msg="ET SCAN b"))
    run("generate", "--rules", "suricata.rules", *EVERYTHING)
    assert sids(read_rules("out/snortopt-rules", strict=True).rules) == [1, 2]


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(("version", "expected"), [(None, "1:1-2"), ("3.1.5", "1:1"), ("8.0.1", "1:1-2")])
def test_lightspd_gives_the_folders_of_the_engines_version(packed, version, expected):
    releases = {"3.1.0.0-0": {}, "3.2.0.0-0": {"rules_path": "rules/3.2.0.0/"}}
    write("all/lightspd/manifest.json", json.dumps({"snort versions": releases}))
    for number, folder in enumerate(("rules/3.0.0.0", "rules/3.2.0.0", "modules/stubs", "policies/common"), 1):
        write(f"all/lightspd/{folder}/snort3-server-other.rules", talos(number, "balanced"))
    rules = shutil.make_archive("Talos_LightSPD", "gztar", "all") if packed else "all"
    asked = ["--engine-version", version] * bool(version)
    result = run("generate", "--rules", rules, "--target", "snort3", "--budget-cpu", "1", "--json", *asked)
    assert json.loads(result.stdout)["sids"]["chosen"] == {"snort3-server-other": expected}
    assert "--plugin-path" in result.stderr


@pytest.mark.parametrize("gone", ["rules/3.0.0.0", "rules/3.1.35.0", "builtins/3.0.0.0-0"])
def test_a_folder_that_lightspds_loader_names_has_to_be_there(gone):
    folders = ("rules/3.0.0.0", "rules/3.1.35.0", "builtins/3.0.0.0-0")
    write("all/manifest.json", json.dumps({"snort versions": {"3.1.0.0-0": {}}}))
    write("all/policies/common/load_ips.lua", "".join(f'table.insert(dirs, "../../{each}")\n' for each in folders))
    for number, folder in enumerate(folders, 1):
        if folder != gone:
            write(f"all/{folder}/snort3-server-other.rules", talos(number, "balanced"))
    arguments = ["generate", "--rules", "all", "--target", "snort3", "--budget-cpu", "1"]
    assert f"no rules in {gone}" in refusal(*arguments)
    run(*arguments, "--engine-version", "3.1.0", expect=0 if gone == "rules/3.1.35.0" else 2)


def test_snort_3s_file_types_are_not_listed_a_second_time():
    write("rules/file_magic.rules", 'file_id (msg:"m"; file_meta:type A, id 1; content:"x"; gid:4; sid:1;)\n')
    write("rules/a.rules", rule(1))
    assert "left alone" in run("generate", "--rules", "rules", "--target", "snort3", "--budget-cpu", "1").stderr
    assert "file_magic" not in Path("snortopt-out/snort.lua").read_text()
