import os

import pytest

from aqbox.errors import InputError
from aqbox.tables.text import read_text

TEXT = "site,T [°C],SO4 [µg/m³]\nCafé,3,14\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_unicode_with_and_without_a_mark(write, encoding, mark):
    assert read_text(write((mark + TEXT).encode(encoding)), 1000) == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "cp1252"),
        (TEXT, "cp850"),
        ("T [°C],SO4 [µM]\n", "mac_roman"),
        ("место,T [°C]\nНижний Новгород,3\nМосква,4\n", "cp1251"),
        ("地点,気温\n東京のきり,3\nおおさかの空港,4\n", "cp932"),
    ],
)
def test_code_pages(write, text, encoding):
    assert read_text(write(text.encode(encoding)), 1000) == text


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("北京的雾", "gbk"),
        ("南京冬季雾 2021", "gbk"),
        ("站点,温度(℃)", "gbk"),
        ("μg/m3", "gbk"),
        ("μg/m3", "cp932"),
        ("六甲山の霧水", "cp932"),
        ("대관령 안개", "cp949"),
        ("溪頭雲霧", "cp950"),
        ("Байкал", "cp1251"),
        ("Ομίχλη", "cp1253"),
        ("Café ———— 3 µg/m³", "cp1252"),
    ],
)
def test_a_short_title_is_enough_to_tell_the_code_page(write, title, encoding):
    text = f'format = 1\ntitle = "{title}"\n[time]\nduration = "3 h"\n'
    assert read_text(write(text.encode(encoding)), 1000) == text


def test_a_stated_encoding_is_used(write):
    assert read_text(write("Łódź".encode("cp1250")), 1000, "cp1250") == "Łódź"


def test_one_stray_byte_leaves_the_rest_as_utf8(write):
    assert read_text(write(TEXT.encode().replace("é".encode(), b"\xe9")), 1000) == TEXT


def test_line_ends(write):
    assert read_text(write(b"a\r\nb\rc\n\x1a"), 1000) == "a\nb\nc\n"


def test_refusals_name_the_file(write, tmp_path):
    for path, cause in [
        (tmp_path / "absent.csv", "no such file"),
        (tmp_path, "is a folder"),
        (write(bytes(range(256)), "picture.png"), "binary"),
        (write("x" * 1001, "big.csv"), "larger than the limit"),
    ]:
        with pytest.raises(InputError, match=cause) as error:
            read_text(path, 1000)
        assert str(path) in str(error.value)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="regular file"):
        read_text(tmp_path / "pipe", 1000)
