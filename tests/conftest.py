import signal
import sys

from hypothesis import HealthCheck, settings

from support import ROOT

# A child of multiprocessing imports its target as tests.*. Last, so that the installed eosdsl wins.
sys.path.append(str(ROOT))

# A shell's background job ignores Ctrl-C, and so would every process that a test sends it to.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
