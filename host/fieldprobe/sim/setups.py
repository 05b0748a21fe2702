"""What the simulated bench connects for each step of a guided procedure."""

from typing import Any

from fieldprobe.sim.scenes import EqualInputs, KnownLevel, Scene
from fieldprobe_models.antenna import Antenna


def scene_for(request: dict[str, Any], antenna: Antenna | None) -> Scene:
    if request["procedure"] == "detector":
        step = request["step"]
        return EqualInputs() if step == "equal" else KnownLevel(float(step.removesuffix("dBm")))
    from fieldprobe.sim.networks import network_for

    return network_for(request["procedure"], request["step"], request["settings"], antenna)
