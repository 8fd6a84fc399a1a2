"""Which code page a text that is not Unicode was saved in."""

import re

# Each character that everyday text is made of, as bytes: punctuation, signs and the first tier of the script.
_EVERYDAY = {
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]|\xa6\xcc",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp949": rb"[\xa1\xa3\xa7\xb0-\xc8][\xa1-\xfe]|\xa5\xec",
    "cp950": rb"[\xa1-\xc6].",
}
_ALPHABETS = {"cp1251": "[А-яЁёЄєІіЇїҐґЎўЈјЉљЊњЋћЂђЏџ]+", "cp1253": "[Ά-ώ]+"}
_SIGNS = "°µ±·«»–—‘’“”…•\xa0"
_SCORED = 2000  # characters


def code_page(sample: bytes) -> str:
    # Western text has its high bytes singly (µ, °, é); other scripts have runs, or their own two bytes for µ and ℃.
    has_run = any(run.strip(_SIGNS.encode("cp1252")) for run in re.findall(rb"[\x80-\xff]{4,}", sample))
    if (has_run or re.search(rb"\x83\xca|\xa6\xcc|\x81\x8e|\xa1\xe6", sample)) and (other := _other_script(sample)):
        return other
    # "°C" and "µg" as old Macs and DOS saved them.
    if re.search(rb"\xa1[CF]\b", sample):
        return "mac_roman"
    if re.search(rb"[\[(\s,;](?:\xf8[CF]\b|\xe6(?:g|eq|mol|M|m|S)\b)", sample):
        return "cp850"
    return "cp1252"


def _other_script(sample: bytes) -> str | None:
    """A title is too short for statistics of letters, so those only choose among the readings that look ordinary."""
    from charset_normalizer import from_bytes

    sample = sample.rpartition(b"\n")[0] or sample
    shares = {page: _ordinary_share(sample, page) for page in (*_EVERYDAY, *_ALPHABETS)}
    if not (best := max(shares.values())):
        return None
    likely = [page for page, share in shares.items() if share == best]
    likely = [page for page in likely if re.search("μ[gmMe]", sample.decode(page))] or likely
    match = from_bytes(sample, cp_isolation=likely).best() if len(likely) > 1 else None
    return match.encoding if match else likely[0]


def _ordinary_share(sample: bytes, page: str) -> float:
    """Of the characters beyond ASCII."""
    try:
        text = re.sub(r"[\0-\x7f]+", " ", sample.decode(page))[:_SCORED]
    except UnicodeDecodeError:
        return 0.0
    if page in _ALPHABETS:
        words = re.findall(_ALPHABETS[page], text)
        ordinary = sum(len(word) for word in words if word.islower() or word.istitle() or word.isupper())
        ordinary += sum(map(text.count, _SIGNS))
    else:
        ordinary = sum(bool(re.fullmatch(_EVERYDAY[page], one.encode(page, "replace"), re.DOTALL)) for one in text)
    return ordinary / max(len(text) - text.count(" "), 1)
