"""A real plug-in that writes to standard output in every way."""

import atexit
import ctypes
import os
import subprocess
import sys

from eosdsl_scip import Scip


def chatter():
    print("from print")
    print("from the first stream", file=sys.__stdout__)
    os.write(1, b"from the descriptor\n")
    ctypes.CDLL(None).puts(b"from the buffer of C")
    subprocess.run(["echo", "from a child"], check=True)


chatter()
atexit.register(chatter)


class Noisy(Scip):
    def solve(self, model, job):
        chatter()
        return super().solve(model, job)
