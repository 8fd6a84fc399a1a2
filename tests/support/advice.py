"""The advice in a message, as a user would copy it."""

import re
import shlex
import tomllib

from aqbox.tables.options import without_flags


def keys_advised(message):
    """The first `add key = value`, as keywords."""
    value = r"""\{.*?\}|\[.*?\]|'[^']*'|"[^"]*"|\w+"""
    return tomllib.loads(re.search(rf"(?:add|with) (\w+ = (?:{value}))", without_flags(str(message)))[1])


def flags_advised(message):
    return shlex.split(re.search(r"\((--.*)\)", str(message))[1])
