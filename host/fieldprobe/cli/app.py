"""The root command and the groups that several modules add to."""

import typer

# Plain help text keeps Rich out of `--help`, which halves its start-up time.
app = typer.Typer(
    help="A pocket RF field probe and antenna range. Start with: fieldprobe demo",
    rich_markup_mode=None,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

calibrate = typer.Typer(help="Calibrate the detector or an antenna.")
app.add_typer(calibrate, name="calibrate")
