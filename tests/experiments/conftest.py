import os
import subprocess
import time
from pathlib import Path

import psutil
import pytest

from support import COMMAND

PLUG_INS = ("Crashing", "Raising", "Stalling", "Lying", "Missing")


class Lab:
    """A folder, and an environment in which the faulty back ends are installed."""

    def __init__(self, folder):
        self.folder, self.out, self.temporary = folder, folder / "out", folder / "tmp"
        self.temporary.mkdir()
        package = folder / "site" / "faulty-1.dist-info"
        package.mkdir(parents=True)
        (package / "METADATA").write_text("Metadata-Version: 2.1\nName: faulty\nVersion: 1\n")
        points = "".join(f"{name.lower()} = faulty_backends:{name}\n" for name in PLUG_INS)
        (package / "entry_points.txt").write_text(f"[eosdsl.backends]\n{points}")
        path = os.pathsep.join([str(package.parent), str(Path(__file__).parent)])
        extra = {"PYTHONPATH": path, "LAB": str(folder), "TMPDIR": str(self.temporary)}
        self.environment = os.environ | extra
        self._started = []

    def start(self, *command, cwd=None, output=subprocess.PIPE):
        process = subprocess.Popen(
            list(map(str, command)),
            env=self.environment,
            cwd=cwd or self.folder,
            stdout=output,
            stderr=output,
            text=True,
            start_new_session=True,
        )
        self._started.append(process)
        return process

    def start_bench(self, *arguments):
        return self.start(*COMMAND, "bench", *arguments, "--out", self.out)

    def finish(self, process):
        output = process.communicate(timeout=240)
        return subprocess.CompletedProcess(process.args, process.returncode, *output)

    def bench(self, *arguments):
        return self.finish(self.start_bench(*arguments))

    def stored(self):
        return {path.name: path.read_bytes() for path in self.out.glob("rows/[!.]*.json")}

    def arm_stall(self):
        """The next run on the back end `stalling` starts a child, and then freezes."""
        (self.folder / "armed").touch()

    def stalled(self):
        """The frozen process and its child."""
        marker = self.folder / "stalled"
        self.wait_until(lambda: marker.exists() and marker.read_text())
        return [psutil.Process(int(pid)) for pid in marker.read_text().split()]

    def wait_until(self, condition):
        end = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < end, "this never came true"
            time.sleep(0.05)

    def are_gone(self, processes):
        def is_gone(process):
            try:
                return process.status() == psutil.STATUS_ZOMBIE
            except psutil.NoSuchProcess:
                return True

        return all(map(is_gone, processes))

    def close(self):
        for process in self._started:
            process.kill()
            process.communicate()


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path)
    yield lab
    lab.close()
