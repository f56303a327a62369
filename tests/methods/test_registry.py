import subprocess
import sys


def test_a_plug_in_is_found_by_its_entry_point(tmp_path):
    (tmp_path / "idle.py").write_text("import mirp\ndef stay(instance):\n    return mirp.Plan()\n")
    (tmp_path / "idle-1.dist-info").mkdir()
    (tmp_path / "idle-1.dist-info" / "METADATA").write_text("Name: idle\nVersion: 1\n")
    (tmp_path / "idle-1.dist-info" / "entry_points.txt").write_text("[mirp.methods]\nstay = idle:stay\n")
    (tmp_path / "models.py").write_text("raise RuntimeError('a student file of this name must not be imported')")
    command = [sys.executable, "-m", "mirp", "solve", "cement", "--method", "stay"]
    assert "112,190.53" in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
