import os
import subprocess
import sys

ASK = """
from hemiola import modal
print(modal.Gallery().model(modal.ControlOptions(rows=[0] * 5 + [16380] + [0] * 10)).dampings.round(4))
"""


def test_a_drawing_sounds_the_same_on_any_number_of_threads():
    one, two = (
        subprocess.check_output(
            [sys.executable, "-c", ASK], env=os.environ | {"OPENBLAS_NUM_THREADS": threads}
        )
        for threads in "12"
    )
    assert one == two
