import os
import subprocess
import sys

MODULE = """
from typing import NamedTuple
from hemiola.compiled import kernel

class {name}(NamedTuple):
    value: int

@kernel
def twice(record):
    return 2 * record.value

def run():
    print(twice({name}(21)), sum(twice.outer.stats.cache_hits.values()))
"""


def test_a_cache_from_before_an_update_is_made_again(tmp_path):
    def result_and_cache_hits():
        command = [sys.executable, "-B", "-c", "import updated; updated.run()"]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    (tmp_path / "updated.py").write_text(MODULE.format(name="Before"))
    assert result_and_cache_hits() == ["42", "0"]
    (tmp_path / "updated.py").write_text(MODULE.format(name="After"))
    assert result_and_cache_hits() == ["42", "0"]
    assert result_and_cache_hits() == ["42", "1"]
