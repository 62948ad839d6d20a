from cuffware.cli import main

main()
