import os
import subprocess
import sys
from pathlib import Path

import pytest

import tda_circuits

LOOP = "from tda_circuits.jit import jit\nprint(jit()(lambda x: x + 1)(41))"


@pytest.mark.slow
@pytest.mark.parametrize("is_writable", [True, False])
def test_a_loop_runs_and_is_cached_where_it_can_be(tmp_path, is_writable):
    (tmp_path / "loop.py").write_text(LOOP)
    # A file in a folder's place stops even a superuser.
    blocked = tmp_path / ("elsewhere" if is_writable else "__pycache__")
    blocked.touch()
    folders = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    command = [sys.executable, tmp_path / "loop.py"]
    ran = subprocess.run(command, env=os.environ | folders, capture_output=True, text=True)
    assert ran.stdout == "42\n", ran.stderr
    assert any(tmp_path.rglob("*.nbi")) == is_writable


def test_no_module_asks_numba_for_a_cache_itself():
    paths = Path(tda_circuits.__file__).parent.rglob("*.py")
    asking = [path.name for path in paths if "cache=True" in path.read_text(encoding="utf-8")]
    assert asking == ["jit.py"]
