"""Recognises each file by its contents, and hands it to its reader."""

from collections.abc import Callable, Sequence
from pathlib import Path

import attrs

from aqbox.errors import InputError, listed
from aqbox.formats import musica
from aqbox.formats.scheme import Scheme
from aqbox.formats.source import Source, read_source


@attrs.frozen
class Format:
    name: str
    recognises: Callable[[str], bool]  # from a file's text
    read: Callable[[Source, Scheme], None]  # adds to the scheme, or raises an InputError that names the place


# A file is of the first format that recognises it.
FORMATS: tuple[Format, ...] = (Format("MUSICA", musica.recognises, musica.read),)


def read_scheme(paths: Sequence[Path]) -> Scheme:
    scheme = Scheme()
    for source in map(read_source, paths):
        if not (found := next((one for one in FORMATS if one.recognises(source.text)), None)):
            raise InputError(f"{source.path}: is none of {listed([one.name for one in FORMATS], 'or')}.")
        scheme.files[source.path] = found.name
        found.read(source, scheme)
    return scheme
