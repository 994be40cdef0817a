"""A script that never has a cut. What it changes is the cost of a callback, and noise."""

import sys

input()
for _ in sys.stdin:
    print('{"cuts": []}', flush=True)
