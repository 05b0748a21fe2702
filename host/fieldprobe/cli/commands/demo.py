"""`fieldprobe demo`: the whole instrument on the simulated bench."""

import tempfile
from pathlib import Path

from fieldprobe.cli.app import app
from fieldprobe.cli.options import Json
from fieldprobe.cli.output import say

FREQUENCY_HZ = 250e6
THEORY = "h-loop"
AS_BUILT = "h-loop:plate_width=55cm"


@app.command()
def demo(as_json: Json = False) -> None:
    """Try it all on a simulated bench: no hardware needed."""
    _scan_as_text(as_json)


def _scan_as_text(as_json: bool) -> None:
    from fieldprobe.antenna_spec import load_antenna
    from fieldprobe.cli.capture_output import follow_scan
    from fieldprobe.cli.view_output import deliver_view
    from fieldprobe.connection import connect
    from fieldprobe.formats.options import ReadOptions
    from fieldprobe.procedures.scan import run_scan
    from fieldprobe.procedures.scan_plan import ScanPlan
    from fieldprobe.sim.factory import Simulation
    from fieldprobe.sim.process import default_interpreter
    from fieldprobe.views.files import report_views

    theory = load_antenna(THEORY)
    plan = ScanPlan((FREQUENCY_HZ,), step_deg=2).with_theory(theory)
    if not as_json:
        say(f"SIMULATED bench, with the real firmware on {default_interpreter()}.")
        say(f"On the table: {AS_BUILT}. Theory: {THEORY}.")
    simulation = Simulation(antenna=load_antenna(AS_BUILT), with_antenna_table=False)
    with tempfile.TemporaryDirectory() as folder, connect("sim", simulation) as probe:
        path = Path(folder, "demo.csv")
        progress = follow_scan(run_scan(probe, plan, path), None, None)
        (view,) = report_views(path, ReadOptions(), theory)
    if not as_json:
        say(f"Scanned {progress.done} points in {progress.device_seconds:.1f} s of device time.\n")
    deliver_view(view, as_json, None, False)
