"""Physical constants, in SI units. Written out because importing SciPy for them slows every command."""

SPEED_OF_LIGHT = 299_792_458.0
MU_0 = 1.25663706127e-6
EPSILON_0 = 1 / (MU_0 * SPEED_OF_LIGHT**2)
FREE_SPACE_IMPEDANCE = MU_0 * SPEED_OF_LIGHT
SYSTEM_IMPEDANCE = 50.0
COPPER_CONDUCTIVITY = 5.8e7
# The foot of the EMC bands, where the range of a model with no lower limit of its own begins.
LOWEST_HZ = 9e3
