"""Opening a probe by the name of its port."""

from fieldprobe.device.port import Port, SerialPort, find_probe
from fieldprobe.device.probe import Probe
from fieldprobe.sim.factory import Simulation, build_port


def connect(port: str | None = None, simulation: Simulation | None = None) -> Probe:
    """Open a device path, a socket:// URL, `sim` for a simulated probe, or by default the one Pico."""
    opened: Port = (
        build_port(simulation or Simulation()) if port == "sim" else SerialPort(port or find_probe())
    )
    try:
        return Probe(opened)
    except BaseException:
        opened.close()
        raise
