"""`python -m benchmarks.resynthesis [onsets] [tempo] [voices] [matching] [other_kits] [speed]`"""

import sys

from benchmarks.resynthesis import main

if __name__ == "__main__":
    main(sys.argv[1:])
