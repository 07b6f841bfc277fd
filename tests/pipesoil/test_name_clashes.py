"""A user's own module with the name of one of our packages."""

import subprocess
import sys

import pytest


def python(folder, *arguments):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("own", ["fem.py", "studies/__init__.py", "montecarlo.py", "meshes.py"])
@pytest.mark.parametrize("arguments", [["script.py"], ["-m", "pipesoil", "--version"]], ids=["script", "command"])
def test_one_message_names_the_file_and_does_not_run_it(tmp_path, own, arguments):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("print('the user ran')")
    (tmp_path / "script.py").write_text("import pipesoil")
    done = python(tmp_path, *arguments)
    (message,) = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (1, "")
    assert f"{tmp_path.resolve() / own} hides" in message


def test_a_script_can_catch_it_and_its_other_errors_are_shown_as_ever(tmp_path):
    (tmp_path / "fem.py").write_text("")
    done = python(tmp_path, "-c", "import fem\ntry: import pipesoil\nexcept ImportError as error: print(error)\n1/0")
    assert "fem.py hides" in done.stdout
    assert "Traceback" in done.stderr


def test_plain_folders_of_study_files_and_meshes_are_no_clash(tmp_path):
    for name in ("studies", "meshes"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "script.py").write_text("")
    assert python(tmp_path, "-c", "import pipesoil, meshes.layered").returncode == 0
