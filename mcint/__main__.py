import sys

from mcint.study.cli import main

if __name__ == "__main__":
    sys.exit(main())
