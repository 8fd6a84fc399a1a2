"""Bad files are refused with their name, the line and the cause."""

import pytest
from support.mechanism_files import CAPRAM, FACSIMILE, KPP, written

from aqbox import InputError
from aqbox.formats.document import check_runnable
from aqbox.formats.reading import read_scheme

SPECIES = "#DEFVAR\nA = IGNORE; B = IGNORE;\n"


def rate(text):
    return f"{SPECIES}#EQUATIONS\nA = B : {text};\n"


def code(text, kind="RCONST", expression="K"):
    return f"#INLINE F90_{kind}\n{text}\n#ENDINLINE\n" + rate(expression)


def refusal(folder, files):
    with pytest.raises(InputError) as caught:
        check_runnable(read_scheme([written(folder, files)]))
    return str(caught.value)


DOUBLING = "".join(f"FUNCTION f{n}(x)\nf{n} = f{n - 1}(x) + f{n - 1}(x*x)\nEND\n" for n in range(1, 19))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (rate("1/2*1.0e-3"), 4, "drop the remainder"),
        (rate("2.5*10**(-12)"), 4, "drop the remainder"),
        (rate("2**3/3*1.0e-3"), 4, "drop the remainder"),
        (rate("1.0e999"), 4, "outside the range"),
        (rate("TEMP**1000000"), 4, "power above"),
        (rate("(" * 5000 + "1" + ")" * 5000), 4, "nests more than"),
        (rate("__import__('os')"), 4, "wanted a number"),
        (rate("ARR_ab(1.0)"), 4, "ARR_ab takes 2 arguments; got 1"),
        (rate("exp(1., 2.)"), 4, "exp takes 1 argument"),
        (rate("TROE(1.e-30, TEMP) + F2(TEMP)"), 4, "F2"),
        (rate("C(ind_X) + C(ind_Y)"), 4, "never declared: X (bad: line 4), Y"),
        (SPECIES + "#EQUATIONS\nA + X = Y : 1.;", 4, "never declared: X (bad: line 4), Y"),
        (SPECIES + "#EQUATIONS\nA = B : 1.\nB = A : 1.;", 4, "not understood"),
        (SPECIES + "#EQUATIONS\nA = B : 1.", 4, "does not end with ;"),
        (SPECIES + "#EQUATIONS\nA B = B : 1.;", 4, "wanted + and a species"),
        (SPECIES + "#EQUATIONS\n0.5 A = B : 1.;", 4, "fraction of a reactant"),
        (SPECIES + "#EQUATIONS\n5000 A = B : 1.;", 4, "at most 10 reactants"),
        (SPECIES + "#EQUATONS\nA = B : 1.;", 3, "Did you mean '#EQUATIONS'?"),
        (SPECIES + "{ never closed\n#EQUATIONS", 3, "never closed by }"),
        (SPECIES + "#INLINE F90_RCONST\nK = 1", 3, "never closed by #ENDINLINE"),
        ("#DEFVAR\nCO = C + O;\nCo = Co;", 3, "letter case does not count"),
        ("#DEFVAR\nO2_a## = 2O;", 2, "templates"),
        (rate("1.") + "#INITVALUES\nA = -1;", 6, "0 or more"),
        (code("K = 1.\nDO i = 1, 3"), 3, "'DO i = 1, 3' is not read"),
        (code("K = 1.\nIF (TEMP > 280) K = 2."), 3, "is not read"),
        (code("K = 1.\nCALL system('ls')"), 3, "no file has this subroutine"),
        (code("K = 1.\nC(ind_A) = 5."), 3, "is set in code"),
        (code("CALL s(K)\nSUBROUTINE s(x)\nx = 1.\nEND"), 2, "with arguments"),
        (code("K = K + 1"), 2, "from itself"),
        (code("INTEGER, PARAMETER :: n = 3\nK = n/2"), 3, "drop the remainder"),
        (code("INTEGER n, m\nn = 3\nK = 2*(n + 1)/3*TEMP"), 4, "drop the remainder"),
        (code("INTEGER :: n = 3\nK = 10**(-n)"), 3, "drop the remainder"),
        (code("INTEGER :: n = 2\nTEMP = 563/n", "INIT"), 3, "drop the remainder"),
        (code("K = MOD(7, 4)/2"), 2, "drop the remainder"),
        (code("INTEGER :: n = 2.7\nK = n"), 2, "n is an INTEGER"),
        (code("INTEGER(KIND=4) :: m(2), n\nn = TEMP/100\nK = n"), 3, "n is an INTEGER"),
        (code("INTEGER m(2)\nm(1) = 1E-1\nK = m(1)"), 3, "m(1) is an INTEGER"),
        (code("INTEGER FUNCTION f(x)\nf = x\nEND", "RATES", "f(TEMP)"), 9, "f is an INTEGER"),
        (code("INTEGER FUNCTION f(x)\nf = 3\nEND", "RATES", "f(TEMP)/2"), 9, "drop the remainder"),
        (code("FUNCTION f(n)\nINTEGER, INTENT(IN) :: n\nf = n/2\nEND", "RATES", "f(3)"), 10, "drop the remainder"),
        (code("TEMP = 10.**99*10.**99*10.**99*10.**99", "INIT"), 2, "not a finite number"),
        (code("FUNCTION f(x)\nf = f(x)\nEND", "RATES", "f(TEMP)"), 9, "calls itself"),
        (code("FUNCTION f0(x)\nf0 = x\nEND\n" + DOUBLING, "RATES", "f18(TEMP)"), 64, "too long"),
        ("#INLINE C_RCONST\nK = 1;\n#ENDINLINE\n" + rate("K"), 1, "Write it as F90_RCONST"),
        ("VARIABLE A B ;\n% 1.0 : A = B ;\nWHENEVER TIME = 1 % CALL X ;", 3, "not understood"),
        ("VARIABLE A B ;\n% 1.0 : A = B\n% 2.0 : B = A ;", 2, "not understood"),
        ("VARIABLE A B ;\n% 1.0 : A = B ;\n$% 1.0 : B = A ;", 3, "PyCHAM"),
        ("CLASS: GAS\nA = B\nTEMP7: A: 1.0", 1, "'TEMP7' is not a type"),
        ("CLASS: GAS\nA = B\nTEMP1: A: 1.0", 1, "TEMP1 takes 2 values"),
        ("CLASS: GAS\nA = B\nCONST: A: 1e999", 1, "wanted numbers"),
        ("CLASS: GAS\nA B = C\nCONST: A: 1.0", 1, "wanted a species"),
        ("CLASS: GAS\naA = B\nCONST: A: 1.0", 1, "must be gases"),
        ("CLASS: GAS\nA = B\nCONST: A: 1.0\nFACTOR: $R02", 1, "Did you mean '$RO2'?"),
        ("CLASS: DISS\naA = Bm + Hp\nCONST: A: 1.0", 1, "does not go with"),
        ("UNIT GAS 1\nCLASS: GAS\nA = B\nCONST: A: 1.0", 1, "only unit 0"),
    ],
    ids=lambda value: value[-25:] if isinstance(value, str) else value,
)
def test_a_fault_is_named_with_its_place(tmp_path, text, line, cause):
    message = refusal(tmp_path, {"bad": text})
    assert f"bad: line {line}" in message
    assert cause in message


def test_faults_are_listed_together_up_to_a_limit(tmp_path):
    message = refusal(tmp_path, {"bad": SPECIES + "#EQUATIONS\n" + "A = B : 1 +;\n" * 1000})
    assert "line 4:" in message
    assert "line 23:" in message
    assert message.endswith("reading stopped there.")


def test_includes_do_not_circle(tmp_path):
    message = refusal(tmp_path, {"a.def": "#INCLUDE b.def", "b.def": "\n#INCLUDE a.def"})
    assert message == "b.def: line 2: #INCLUDE 'a.def': the files include each other in a circle."
    chain = {f"{n}.def": f"#INCLUDE {n + 1}.def" for n in range(30)}
    assert "more than 20 deep" in refusal(tmp_path, chain)


@pytest.mark.parametrize("name", ["../other.eqn", "..\\other.eqn", "{folder}/other.eqn", "link.eqn", "../absent.eqn"])
def test_includes_stay_in_the_folder(tmp_path, name):
    other = written(tmp_path, {"other.eqn": rate("1.")})
    (tmp_path / "own").mkdir()
    (tmp_path / "own/link.eqn").symlink_to(other)
    message = refusal(tmp_path, {"own/a.def": "#INCLUDE " + name.format(folder=tmp_path)})
    assert "outside the mechanism's folder" in message


def test_an_oversize_file_is_not_read(tmp_path):
    with (tmp_path / "large.eqn").open("wb") as file:
        file.truncate(20_000_001)
    assert "limit of 20 MB" in refusal(tmp_path, {"a.def": "#INCLUDE large.eqn"})
    assert "400,000 lines or statements" in refusal(tmp_path, {"a.eqn": "A=B:1;" * 400_001})
    assert "50,000 reactions" in refusal(tmp_path, {"a.eqn": "A=B:1;" * 50_001})
    assert refusal(tmp_path, {"a.fac": "% 1 : A = B ;" + "K=1;" * 390_000}).count("50,000 assignments") == 1


def test_files_that_cannot_serve_say_what_is_lacking(tmp_path):
    assert "no reactions in toy.spc" in refusal(tmp_path, {"toy.spc": KPP["toy.spc"]})
    assert "no mechanism that aqbox reads" in refusal(tmp_path, {"notes.eqn": "Some words."})
    assert "F0AM, which aqbox does not read" in refusal(tmp_path, {"own.m": "i=i+1;\nRnames{i} = 'A = B';\n"})
    assert "The .dat file" in refusal(tmp_path, {"alone.sys": CAPRAM["cloud.sys"]})
    unclosed = CAPRAM | {"cloud.ini": CAPRAM["cloud.ini"].replace("END_EMISS", "")}
    assert "cloud.ini: line 3: BEGIN_EMISS is never closed" in refusal(tmp_path, unclosed)
    with pytest.raises(InputError, match="cannot be read together"):
        read_scheme([written(tmp_path, FACSIMILE), written(tmp_path, CAPRAM)])
