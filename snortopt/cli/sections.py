"""--help in sections: what most people need comes first."""

from typing import Any

import click
import cloup

_SECTIONS = {
    "What most people need": "rules budget_cpu budget_of plan current bypass keep output output_format",
    "What may be dropped": "exclude split events",
    "The site": "findings traffic_mix alerts drops",
    "The sensor": "verify config inline pcap time_limit budget_memory costs traffic percentile connections_per_second "
    "cores engine_path engine_version",
    "Deployment": "target base fail_on min_gain sensor_rules sensor_output policy disable_conf enable_conf drop_conf "
    "budget_reference templates strict force",
    "The model": "attacks mapping objective omega omega_basis method value final_step_weight unweighted",
}
# For a command that compares, what is deployed is the first thing to give.
_LATER_UNLESS_COMPARING = {"current": "Deployment"}
_PLACES = {
    name: (title, number)
    for number, (title, name) in enumerate(
        (title, name) for title, names in _SECTIONS.items() for name in names.split()
    )
}


class SectionedCommand(cloup.Command):
    """A command whose --help lists its options under our headings."""

    def __init__(self, name: str, params: list[click.Parameter], **settings: Any) -> None:
        groups = {title: cloup.OptionGroup(title) for title in _SECTIONS}
        moved = {} if name == "diff" else _LATER_UNLESS_COMPARING
        titles = {each: moved.get(each.name or "") or _PLACES[each.name][0] for each in params if each.name in _PLACES}
        for parameter, title in titles.items():
            parameter.group = groups[title]  # type: ignore[attr-defined]

        def place(parameter: click.Parameter) -> tuple[int, int]:
            if parameter not in titles:
                return len(groups), 0
            return list(groups).index(titles[parameter]), _PLACES[parameter.name or ""][1]

        super().__init__(name=name, params=sorted(params, key=place), align_option_groups=False, **settings)
