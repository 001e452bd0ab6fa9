from fleetopt.cli.main import main

main()
