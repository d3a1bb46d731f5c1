from steadyplan.cli import main

main()
