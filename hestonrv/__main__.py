from hestonrv.cli import main

main(prog_name="hestonrv")
