"""Telling that a package could not be loaded, and what cures that."""

import re
import sys

PLATFORM: str = sys.platform
# The words of Python, ctypes, cffi and llvmlite.
_NATIVE = re.compile(r"DLL load failed|Could not find module|cannot load library|load shared object", re.I)
_RUNTIME = "https://aka.ms/vs/17/release/vc_redist.x64.exe"


def load_failure(error: BaseException) -> str | None:
    """A sentence, if this error is a package's failure to load."""
    native = isinstance(error, ImportError | OSError) and bool(_NATIVE.search(str(error)))
    if native and PLATFORM == "win32":
        return (
            "Hemiola's packages cannot be loaded, most likely for lack of MSVCP140.dll, so install "
            f"Microsoft's Visual C++ Redistributable from {_RUNTIME} and try again."
        )
    if native or isinstance(error, ImportError):
        cause = str(error).strip().partition("\n")[0].rstrip(".")[:200]
        return f"One of Hemiola's packages cannot be loaded ({cause}), so run the installer again."
    return None
