"""Compiles the kernels into one shared library. It imports nothing that a build may lack."""

import hashlib
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

FOLDER = Path(__file__).parent
# A fused multiply-add would round differently from one processor to the next.
FLAGS = ["-O2", "-shared", "-ffp-contract=off", "-fno-math-errno", "-fopenmp-simd"]
FLAGS += [] if sys.platform == "win32" else ["-fPIC"]


def library_path() -> Path:
    """Named after its sources, so that a stale library is never loaded."""
    digest = hashlib.sha256(" ".join(FLAGS).encode())
    for source in sorted(FOLDER.glob("*.[ch]")):
        digest.update(source.read_bytes())
    suffix = "dll" if sys.platform == "win32" else "so"
    return FOLDER / f"compiled-{digest.hexdigest()[:12]}.{suffix}"


def compiler() -> list[str] | None:
    """The first that can build a library: macOS has a `cc` that only offers to install one."""
    commands = [shlex.split(os.environ.get("CC", "cc")), ["gcc"], ["clang"]]
    if importlib.util.find_spec("ziglang"):
        commands.append([sys.executable, "-m", "ziglang", "cc"])
    with tempfile.TemporaryDirectory() as scratch:
        probe = Path(scratch, "probe.c")
        probe.write_text('#include "vectors.h"\nKERNEL int probe(void) { return 0; }\n')
        for command in commands:
            if command and shutil.which(command[0]):
                trial = _compile([*command, f"-I{FOLDER}"], [probe], Path(scratch, "probe"))
                if trial.returncode == 0:
                    return command
    return None


def build() -> Path:
    """Raises OSError with the reason if it cannot."""
    target = library_path()
    if (command := compiler()) is None:
        raise OSError("there is no working C compiler; `pip install ziglang` provides one")
    # Several workers may build at once, so each moves a whole file into place.
    with tempfile.TemporaryDirectory(prefix="compiled-", dir=FOLDER) as scratch:
        done = _compile(command, sorted(FOLDER.glob("*.c")), Path(scratch, target.name))
        if done.returncode:
            raise OSError(f"{' '.join(command)} failed:\n{done.stderr}")
        os.replace(Path(scratch, target.name), target)
    for stale in set(FOLDER.glob(f"compiled-*{target.suffix}")) - {target}:
        stale.unlink(missing_ok=True)
    return target


def _compile(
    command: list[str], sources: list[Path], target: Path
) -> "subprocess.CompletedProcess[str]":
    arguments = [*command, *FLAGS, *map(str, sources), "-o", str(target), "-lm"]
    return subprocess.run(arguments, capture_output=True, text=True, errors="replace")
