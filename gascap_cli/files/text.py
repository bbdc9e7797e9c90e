"""The one place where input files become text."""

import codecs
from pathlib import Path

from gascap_cli.errors import Fault, InputError

MAX_BYTES = 500_000_000


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(Fault("The file is larger than 500 MB.", "Split or shorten it.", str(path)))
        if path.is_char_device():  # such as /dev/zero, which has no size and no end
            raise InputError(Fault("This is a device, not a file.", "Check the path.", str(path)))
        return path.read_bytes()
    except OSError as error:
        fault = Fault(f"Cannot read the file: {error.strerror}.", "Check the path.", str(path))
        raise InputError(fault) from error


def decode(data: bytes) -> str:
    """Decodes UTF-8, UTF-16, UTF-32 or Windows-1252, and ends every line with a line feed."""
    return data.decode(_encoding(data), errors="replace").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path) -> str:
    return decode(read_bytes(path))


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:400]
    if head.count(0) > len(head) // 4:  # UTF-16 without a mark: every other byte of Latin text is zero
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    # One stray byte must not garble every other letter. Windows-1252 text hardly ever forms valid UTF-8.
    sound = data.decode("utf-8", errors="ignore")
    size = len(sound.encode())
    stray, continuing = len(data) - size, size - len(sound)
    return "utf-8-sig" if 2 * stray <= continuing else "cp1252"
