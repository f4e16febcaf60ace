#!/usr/bin/env python
"""The same commands as `labuncert`."""

from labuncert.cli import main

if __name__ == "__main__":
    main()
