from fuzzrel.cli import main

raise SystemExit(main())
