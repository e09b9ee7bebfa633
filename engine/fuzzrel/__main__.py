from fuzzrel.cli.arguments import main

raise SystemExit(main())
