"""A function that an experiment has stored, as a script: `python -m bicut.stored FILE.pickle`."""

from __future__ import annotations

import pickle
import sys

from ._script import serve

if __name__ == "__main__":
    with open(sys.argv[1], "rb") as file:
        serve(pickle.load(file))
