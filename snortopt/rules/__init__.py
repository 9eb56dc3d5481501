"""The rule set: what each rule says, inspects and depends on, and its categories and parts.

Rules compare by identity, so sets of them have no stable order. Sort before writing or summing.
"""
