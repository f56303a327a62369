import os
import subprocess
import sys

import pytest


@pytest.mark.slow
def test_a_damaged_cache_is_rebuilt(tmp_path):
    def run():
        command = [sys.executable, "-m", "mirp.runtime.trial"]
        ran = subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, capture_output=True)
        assert ran.returncode == 0, ran.stderr

    run()
    for pattern, damage in (("*.nbi", b""), ("*.nbc", b"\0" * 100)):
        for file in tmp_path.rglob(pattern):
            file.write_bytes(damage)
        run()
        assert any(kept.stat().st_size > 100 for kept in tmp_path.rglob(pattern))
