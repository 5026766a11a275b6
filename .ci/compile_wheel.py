"""The step of the wheel's build that compiles the kernels into it.

DIGICONVEX_COMPILE=no skips it, and DIGICONVEX_COMPILE=portable builds for any common processor of
this architecture. Whatever is missing from the wheel is compiled when it is first used.
"""

import os
import platform
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CHOICES = ("native", "portable", "no")


def choice():
    wanted = os.environ.get("DIGICONVEX_COMPILE") or "native"
    if wanted not in CHOICES:
        raise ValueError(f"DIGICONVEX_COMPILE must be one of {', '.join(CHOICES)}, not {wanted!r}")
    return wanted


class CompileKernels(BuildHookInterface):
    def dependencies(self):
        return [] if choice() == "no" else self.metadata.core.dependencies

    def initialize(self, version, build_data):
        if version == "editable" or choice() == "no":
            return
        try:
            self._cache = tempfile.TemporaryDirectory()  # removed when the build's process ends
            command = [sys.executable, "-B", "-m", "digiconvex", "--precompile"]
            subprocess.run(command, cwd=self.root, env=self._environment(), check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            self.app.display_warning(f"digiconvex will compile its kernels on first use: {error}")
        else:
            kernels = Path(self._cache.name, "digiconvex")
            if kernels.is_dir():
                build_data["force_include"][str(kernels)] = "digiconvex/_compiled"

    def _environment(self):
        settings = {"NUMBA_CACHE_DIR": self._cache.name, "PYTHONSAFEPATH": ""}
        settings |= {"NUMBA_BOUNDSCHECK": "0", "NUMBA_DISABLE_JIT": "0"}
        if choice() == "portable":
            processors = runpy.run_path(f"{self.root}/digiconvex/_runtime/processors.py")
            architecture = platform.machine().lower().replace("amd64", "x86_64")
            _, name, features = processors["portable"](architecture)
            settings |= {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": features}
        return os.environ | settings
