"""The one place that decodes users' files."""

import codecs
import re
import stat
from pathlib import Path

from aqbox.errors import InputError, quote
from aqbox.tables.code_pages import code_page

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL_CODES = bytes(code for code in range(32) if code not in b"\t\n\v\f\r\x1a\x1b")
_SAMPLE = 65536


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """The contents of a regular file of at most `max_bytes`."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: is a folder; wanted a file.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: is a pipe or a device; wanted a regular file.")
        if status.st_size <= max_bytes:
            with path.open("rb") as file:
                if len(data := file.read(max_bytes + 1)) <= max_bytes:
                    return data
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: no such file.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from None
    except ValueError:
        raise InputError(f"{quote(str(path))} is not a file name.") from None
    raise InputError(f"{path}: is larger than the limit of {max_bytes / 1e6:g} MB.")


def read_text(path: Path, max_bytes: int, encoding: str | None = None) -> str:
    """A file's text, without its byte-order mark and with every line ended by `\\n`."""
    return decode(read_bytes(Path(path), max_bytes), str(path), encoding)


def decode(data: bytes, origin: str, encoding: str | None = None) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _wide_encoding(data[:_SAMPLE])
    try:
        text = data.decode(encoding) if encoding else _decode_narrow(data)
    except LookupError:
        raise InputError(f"{origin}: {quote(encoding)} is not an encoding such as 'cp1252'.") from None
    except ValueError:
        raise InputError(f"{origin}: is not valid {encoding} text.") from None
    sample = text[:_SAMPLE].encode("utf-8", "replace")
    if len(sample) - len(sample.translate(None, _CONTROL_CODES)) > 1 + len(sample) / 50:
        raise InputError(f"{origin}: is a binary file; wanted text.")
    # A NUL pads fixed-width exports, and Ctrl-Z ends DOS files.
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\0", "")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(sample: bytes) -> str | None:
    """Unmarked UTF-16 or UTF-32 shows in where the zero bytes of its digits and letters fall."""
    zeros = [sample[start::4].count(0) / max(len(sample[start::4]), 1) for start in range(4)]
    if zeros[0] < 0.3 and min(zeros[2], zeros[3]) > 0.9:
        return "utf-32-le"
    if zeros[3] < 0.3 and min(zeros[0], zeros[1]) > 0.9:
        return "utf-32-be"
    even, odd = (zeros[0] + zeros[2]) / 2, (zeros[1] + zeros[3]) / 2
    if odd > 0.4 and even < 0.1:
        return "utf-16-le"
    return "utf-16-be" if even > 0.4 and odd < 0.1 else None


def _decode_narrow(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    mended = data.decode("utf-8", "surrogateescape")
    strays = len(mended) - len(mended.encode("utf-8", "ignore").decode())
    if len(data) - len(mended) >= strays and not re.search("[\udc80-\udcff]{2}", mended):
        # UTF-8 with a few letters typed in another editor.
        return mended.translate({0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)})
    first_high = re.search(rb"[\x80-\xff]", data)
    sample = data[data.rfind(b"\n", 0, first_high.start() if first_high else 0) + 1 :][:_SAMPLE]
    return data.decode(code_page(sample), "replace")
