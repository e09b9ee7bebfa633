from fuzzrel_gui.app import main

raise SystemExit(main())
