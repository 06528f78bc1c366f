"""Fuzz one reader with atheris. Any exception but InputError is a fault, and should become a test.

    pip install atheris
    python tests/fuzz/fuzz_readers.py eos -max_total_time=300

The readers are the keys of READERS in readers.py. Further arguments go to libFuzzer; a file among
them is replayed. CI runs test_mutations.py instead.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parent.parent))
with atheris.instrument_imports(include=["eosdsl"]):
    from eosdsl.errors import InputError
    from fuzz.readers import READERS, seeds


def main():
    read, _ = READERS[sys.argv[1]]
    folder = Path(tempfile.mkdtemp(prefix="fuzz-"))
    (corpus := folder / "corpus").mkdir()
    for number, seed in enumerate(seeds(sys.argv[1])):
        (corpus / str(number)).write_bytes(seed)

    def try_one(data):
        (folder / "input").write_bytes(data)
        try:
            read(folder / "input")
        except InputError as error:
            str(error)

    warnings.simplefilter("ignore")
    replayed = any(not argument.startswith("-") for argument in sys.argv[2:])
    flags = [f"-artifact_prefix={folder}/", "-timeout=20", *sys.argv[2:]]
    atheris.Setup([sys.argv[0], *flags, *([] if replayed else [str(corpus)])], try_one)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
