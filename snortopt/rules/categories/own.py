"""The operator's own rules: those of a file with such a name, and those with a sid in the local range."""

from collections.abc import Sequence

from snortopt.rules.categories import LOCAL_SIDS, MOST_HANDWRITTEN, is_local, prefix_category, vendor_neutral
from snortopt.rules.categories.feeds import FEED_CATEGORIES, feed_of_message
from snortopt.rules.model import TEXT_RULE_GID, Rule


def own_rules(category: str, members: Sequence[Rule]) -> set[Rule]:
    if is_local(category):
        return set(members)
    found = _with_local_sids(category, members)
    return set() if len(found) > MOST_HANDWRITTEN else set(found)


def is_taken_for_a_feed(category: str, members: Sequence[Rule]) -> bool:
    """Whether only their number speaks against these being the operator's."""
    return not is_local(category) and len(_with_local_sids(category, members)) > MOST_HANDWRITTEN


def _with_local_sids(category: str, members: Sequence[Rule]) -> list[Rule]:
    """Some publishers number their rules in the local range too."""
    name = vendor_neutral(category)
    found = [rule for rule in members if rule.id[1] in LOCAL_SIDS and rule.id[0] == TEXT_RULE_GID]
    # A few among a publisher's own numbers were added here, whatever their messages say.
    if 2 * len(found) <= len(members):
        return found
    return [
        rule
        for rule in found
        if name not in FEED_CATEGORIES
        and not feed_of_message(rule.message)
        and vendor_neutral(prefix_category(rule.message) or "") != name
    ]
