"""`python -m dashboard.cli` is the same as `market-continuum`."""

from dashboard.cli import main

raise SystemExit(main())
