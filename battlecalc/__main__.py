from battlecalc.cli.main import run

run()
