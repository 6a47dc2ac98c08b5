from planning_ksearch.cli import main

main()
