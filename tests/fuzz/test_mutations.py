"""Every reader reads a damaged file or raises InputError. For a longer run, set FUZZ_CASES."""

import os
import random
import re
from contextlib import suppress

import pytest

from eosdsl.errors import InputError
from fuzz.readers import READERS, seeds

pytestmark = pytest.mark.filterwarnings("ignore::eosdsl.errors.EosdslWarning")

CASES = int(os.environ.get("FUZZ_CASES", "200"))
_PIECES = """
    ( ) [ ] { } < > " ' , ; : = # / - + . ° ² ٣ é \\ \x00 0 -1 1e999 nan null [] {} 9999-12-31
    0001 99999999999999999999 W S rad DMS min Total MST UTC+25 local Asia/Tokyo YY/MM/DD lat start
"""
PIECES = [piece.encode() for piece in (*_PIECES.split(), " ", "\t", "\n")] + [b"\xff"]


def mutated(data, rng):
    """The data with a few words or lines replaced, added, repeated or removed."""
    for _ in range(rng.randint(1, 3)):
        by_line = rng.random() < 0.2
        parts = data.splitlines(keepends=True) if by_line else re.findall(rb"\w+|\W", data)
        at = rng.randrange(len(parts) + 1)
        added = rng.choice(parts if parts and (by_line or rng.random() < 0.3) else PIECES)
        parts[at : at + rng.randint(0, 2)] = [added] * rng.randint(0, 1)
        data = b"".join(parts)
    return data


@pytest.mark.parametrize("reader", READERS)
def test_a_damaged_file_is_read_or_refused(tmp_path, reader):
    read, path, rng = READERS[reader][0], tmp_path / "input", random.Random(reader)
    sound = seeds(reader)
    for data in sound:
        path.write_bytes(data)
        read(path)
    for _ in range(CASES):
        path.write_bytes(mutated(rng.choice(sound), rng))  # a failing input stays in tmp_path
        with suppress(InputError):
            read(path)
