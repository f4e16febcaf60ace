"""The functions of equations. Each is defined once: its dimensions, its value and its derivative."""

from labuncert.engine.functions import elementary, fits, series, temperature
from labuncert.engine.functions.base import Function

FUNCTIONS: dict[str, Function] = {
    function.name: function for module in (elementary, series, fits, temperature) for function in module.FUNCTIONS
}
