from snortopt.cli.main import main

main()
