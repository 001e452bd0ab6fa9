"""fleetopt works when installed away from its checkout."""

import os
import runpy
import shutil
import subprocess
import sys

import pytest

from fleetopt.kernels import compiling
from tests.support.system import ROOT, missing

PIP = [sys.executable, "-m", "pip", "--quiet"]


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_example_and_run(source, tmp_path):
    copy, site = tmp_path / "copy", tmp_path / "site"
    shutil.copytree(
        ROOT,
        copy,
        ignore=shutil.ignore_patterns(".*", "runs", "*.zarr", "__pycache__", "compiled-*"),
    )
    if source == "wheel":
        subprocess.run(
            [sys.executable, "-m", "build", "--no-isolation", copy], check=True, capture_output=True
        )
        (package,) = (copy / "dist").glob("*.whl")
    else:
        git = ["git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for command in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
            subprocess.run([*git, *command], check=True, capture_output=True)
        package = f"git+{copy.as_uri()}"
    subprocess.run(
        [*PIP, "install", "--no-deps", "--no-build-isolation", "--target", site, package],
        check=True,
    )
    shutil.rmtree(copy)

    def installed(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.run(
            arguments, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert (
        str(site)
        in installed(sys.executable, "-c", "import fleetopt; print(fleetopt.__file__)").stdout
    )
    assert len(list(site.glob("fleetopt/kernels/compiled-*"))) == 1  # before any first use
    assert installed(site / "bin" / "fleetopt", "example", "queensferry").returncode == 0
    done = installed(site / "bin" / "fleetopt", "run", "queensferry.yaml", "--max-iterations", "2")
    assert done.returncode == 4
    assert "739,888" in done.stdout


def test_a_build_asks_for_zig_only_where_no_compiler_works(tmp_path, monkeypatch):
    hook = runpy.run_path(str(ROOT / "deploy" / "build_hook.py"))["Kernels"]
    asked_for = hook(str(ROOT), {}, None, None, str(tmp_path), "wheel").dependencies
    if compiling.compiler() is None:
        missing("needs a C compiler")
    assert asked_for() == []

    (tmp_path / "cc").write_text("#!/bin/sh\nexit 1\n")  # as on a Mac without its tools
    (tmp_path / "cc").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setitem(sys.modules, "ziglang", None)
    assert [each.split(">")[0] for each in asked_for()] == ["ziglang"]
    with pytest.raises(OSError, match="pip install ziglang"):
        compiling.build()
