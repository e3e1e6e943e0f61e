import sys

from maxcut_bridge.cli import main

if __name__ == "__main__":
    sys.exit(main())
