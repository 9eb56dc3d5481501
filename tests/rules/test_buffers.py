import subprocess

from support import read_rules, write


def test_a_keyword_is_a_buffer_only_where_suricata_says_so(suricata):
    listed = subprocess.run(["suricata", "--list-keywords=csv"], capture_output=True, text=True).stdout
    rows = [line.split(";") for line in listed.splitlines()[1:] if ";" in line]
    keywords = {
        row[0]: "sticky" in (row[1] + row[3]).lower() or "modifier" in row[3]
        for row in rows
        if "." in row[0] or row[0].startswith(("tls_", "krb5"))
    }
    keywords["file.data"] = True  # Its table leaves that one unmarked.
    lines = [
        f'alert tcp any any -> any any ({name}; content:"example"; sid:{n};)\n' for n, name in enumerate(keywords, 1)
    ]
    found = [rule.inspection.fast != "raw" for rule in read_rules(write("x.rules", "".join(lines))).rules]
    assert dict(zip(keywords, found, strict=True)) == keywords and len(keywords) > 100
