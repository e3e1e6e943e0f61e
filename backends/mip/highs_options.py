"""Setting the options of HiGHS, which itself only logs a bad one."""

from typing import Any

import highspy

from maxcut_bridge import InputError

NAMES = [name for name in dir(highspy.HighsOptions) if not name.startswith("_")]


def quiet_solver() -> highspy.Highs:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    return solver


def is_option(name: object) -> bool:
    return isinstance(name, str) and quiet_solver().getOptionType(name)[0] == highspy.HighsStatus.kOk


def set_option(solver: highspy.Highs, name: str, value: Any) -> None:
    try:
        accepted = solver.setOptionValue(name, value) != highspy.HighsStatus.kError
    except TypeError:
        accepted = False
    if not accepted:
        raise InputError(f"HiGHS refuses the value {value!r} for its option {name}")
