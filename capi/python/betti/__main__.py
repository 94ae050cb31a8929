"""The `betti` command, which is the compiled program that comes with the package."""

import os
import sys

from betti._library import PREFIX


def main() -> None:
    os.execv(PREFIX / "bin" / "betti", ["betti", *sys.argv[1:]])


if __name__ == "__main__":
    main()
