"""Let ``python -m lagpsa`` stand for the ``lagpsa`` command."""

from lagpsa.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
