"""Each damaged file is read or refused; and the way that a file was saved changes nothing."""

import contextlib
import random
import re

import pytest
from support.mechanism_files import FACSIMILE, PHOTOLYSIS_TABLE, SAMPLES, written

from aqbox import InputError
from aqbox.formats.document import as_written
from aqbox.formats.joining import joined
from aqbox.formats.matches import Host
from aqbox.formats.reading import read_scheme
from aqbox.formats.report import report

HOST = Host("host", frozenset({"O3", "SO2"}), frozenset({"O3", "SO2", "HNO3"}), {}, {"r": (("O3",), True)})
PIECES = (
    *"(){}[]<>;:=+-*/,.&!#%@$'\"\n\\_0é²٣\0",
    *(
        "**",
        "::",
        "//",
        "()",
        "(:)",
        " - ",
        " + ",
        " = ",
        "hv",
        "1e999",
        "1e-320",
        "9" * 400,
        "nan",
        "0.5",
        "TEMP",
        "M",
    ),
    *("#INLINE F90_RATES\n", "#ENDINLINE", "#INCLUDE ", "#SETFIX ", "FUNCTION f(x)\n", "END\n", "CALL ", "C(ind_O3)"),
    *("CLASS: DISS\n", "FACTOR: $", "BEGIN_", "END_", "[O2]", "(DUMMY)", "VARIABLE ", "J<", "exp", "T", "clear_sky("),
)
_WORD = re.compile(r"\w+|\s+|.")


def damaged(text, draw):
    words = _WORD.findall(text)
    for _ in range(draw.choice([1, 1, 2, 5])):
        at = draw.randrange(len(words) + 1)
        new = draw.choice([[], [draw.choice(PIECES)], [draw.choice(words or PIECES)], words[at : at + 9] * 2])
        words[at : at + draw.choice([0, 1, 1, 3, 12])] = new
    return "".join(words)


def read_or_refuse(paths):
    with contextlib.suppress(InputError):
        scheme = read_scheme(paths)
        report(scheme, scheme.notes)
        as_written(scheme)
        joined(scheme, HOST, {})
        return True
    return False


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    draw, outcomes = random.Random(name), set()
    files = SAMPLES[name] | (PHOTOLYSIS_TABLE if SAMPLES[name] is FACSIMILE else {})
    for _ in range(200):
        target = draw.choice(list(files))
        written(tmp_path, files | {target: damaged(files[target], draw)})
        outcomes.add(read_or_refuse([tmp_path / one for one in files]))
    assert outcomes == {True, False}


SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "latin-1": lambda text: text.encode("latin-1"),
    "tabs": lambda text: text.replace(" ", "\t").rstrip().encode(),
    "web": lambda text: text.replace(" ", "\u00a0").encode(),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_encodings_and_line_ends_change_nothing(tmp_path, name):
    clean = as_written(read_scheme([written(tmp_path, SAMPLES[name])]))
    for way, saved in SAVED.items():
        first = written(tmp_path, {file: saved(text) for file, text in SAMPLES[name].items()})
        assert as_written(read_scheme([first])) == clean, way
