"""Smoothing noisy measurements of a complex value, by as much as the measurements call for.

The value's slope is modelled as a random walk, whose strength is the *process noise*. A Kalman
filter gives the likelihood of each of a range of process noises. A backward pass then gives the
best estimate under the likeliest, which is a cubic smoothing spline. With no process noise that is
a straight line, so a value that holds still is averaged over all measurements.

A measurement of weight w has the variance 1 / w. That unit, like the process noise, is a multiple
of a noise variance that need not be known. These functions are for kernels to call.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.jit import inlined

Reals = NDArray[np.float64]
Values = NDArray[np.complex128]

# For times in symbols and a pilot in 17, these follow from nothing up to 0.014 cycles a symbol.
_PROCESS_NOISES = np.r_[0, 1e-3 * 6.0 ** np.arange(-14, 1)]
_MODELS = len(_PROCESS_NOISES)
# Any movement must raise the log-likelihood by this much, or it is taken for noise.
_MIN_EVIDENCE = 1.5
# The slope's variance before it is measured, which is as good as infinite.
_UNKNOWN_SLOPE = 1e3
# So many precisions are multiplied before a logarithm is taken.
_FACTORS_PER_LOGARITHM = 16

# The filters of all models run side by side. Each part of their state is a run of one flat array,
# from one of these offsets on, which lets the compiler see that it can use vector instructions.
_LEVEL_I, _LEVEL_Q, _SLOPE_I, _SLOPE_Q = range(0, 4 * _MODELS, _MODELS)
_LEVEL_VAR, _COVARIANCE, _SLOPE_VAR = range(4 * _MODELS, 7 * _MODELS, _MODELS)
_SQUARED_ERROR, _PRECISIONS, _LOG_PRECISIONS = range(7 * _MODELS, 10 * _MODELS, _MODELS)
_STATE_SIZE = 10 * _MODELS


class Model(NamedTuple):
    """The model that explains some measurements best.

    Attributes:
        process_noise: The variance that the slope gains in a unit of time. It may be 0.
        noise_var: The variance of a measurement of weight 1.
        log_likelihood: Up to a constant. It compares two sets of values of the same weights.
    """

    process_noise: float
    noise_var: float
    log_likelihood: float


def scratch_for(count: int) -> Reals:
    """The scratch memory that this many measurements need."""
    return np.empty(max(_STATE_SIZE, 2 * count))


@inlined
def likeliest_model(times: Reals, weights: Reals, values: Values, scratch: Reals) -> Model:
    """Choose the model for measurements with rising times and positive weights."""
    state = scratch
    state[:_STATE_SIZE] = 0
    for k in range(_MODELS):
        state[_LEVEL_I + k] = values[0].real
        state[_LEVEL_Q + k] = values[0].imag
        state[_LEVEL_VAR + k] = 1 / weights[0]
        state[_SLOPE_VAR + k] = _UNKNOWN_SLOPE
        state[_PRECISIONS + k] = 1

    for index in range(1, len(values)):
        _filter_step(state, times[index] - times[index - 1], values[index], 1 / weights[index])
        if index % _FACTORS_PER_LOGARITHM == 0 or index == len(values) - 1:
            for k in range(_MODELS):
                state[_LOG_PRECISIONS + k] += math.log(state[_PRECISIONS + k])
                state[_PRECISIONS + k] = 1

    innovations = max(len(values) - 2, 1)  # Two measurements went into the level and the slope.
    best = Model(0.0, 0.0, -math.inf)
    for k in range(_MODELS):
        noise_var = state[_SQUARED_ERROR + k] / innovations + 1e-300
        log_likelihood = state[_LOG_PRECISIONS + k] - innovations * math.log(noise_var)
        if k > 0:
            log_likelihood -= _MIN_EVIDENCE
        if log_likelihood > best.log_likelihood:
            best = Model(_PROCESS_NOISES[k], noise_var, log_likelihood)
    return best


@inlined
def smooth(
    times: Reals, weights: Reals, values: Values, model: Model, scratch: Reals, smoothed: Values
) -> float:
    """Write the smoothed values, and return about how many complex numbers that has fitted.

    The backward pass is the disturbance smoother of Durbin and Koopman, which inverts no matrix.
    """
    level_gains, slope_gains = scratch[: len(values)], scratch[len(values) :]
    scaled_errors = smoothed  # The output serves as scratch memory for the forward pass.
    scaled_errors[0] = 0
    level_gains[0] = 1
    slope_gains[0] = 0
    level = values[0]
    slope = 0j
    variances = (1 / weights[0], 0.0, _UNKNOWN_SLOPE)
    degrees_of_freedom = 0.0
    for index in range(1, len(values)):
        step = times[index] - times[index - 1]
        variances = _predict(variances, step, model.process_noise)
        precision = 1 / (variances[0] + 1 / weights[index])
        level_gain = variances[0] * precision
        slope_gain = variances[1] * precision
        error = values[index] - (level + step * slope)
        level += step * slope + level_gain * error
        slope += slope_gain * error
        variances = _correct(variances, level_gain, slope_gain)
        scaled_errors[index] = precision * error
        level_gains[index] = level_gain
        slope_gains[index] = slope_gain
        # A measurement's share in its own smoothed value. It is exact for gains near 0 and 1.
        degrees_of_freedom += level_gain / (4 - 3 * level_gain)

    level_pull = 0j
    slope_pull = 0j
    for index in range(len(values) - 1, -1, -1):
        pull = scaled_errors[index] - level_gains[index] * level_pull
        pull -= slope_gains[index] * slope_pull
        smoothed[index] = values[index] - pull * (1 / weights[index])
        level_pull += pull
        slope_pull += (times[index] - times[index - 1]) * level_pull
    return degrees_of_freedom


@inlined
def _filter_step(state: Reals, step: float, value: complex, value_var: float) -> None:
    """Take every model's filter a time `step` on, to the next measurement."""
    for k in range(_MODELS):
        variances = state[_LEVEL_VAR + k], state[_COVARIANCE + k], state[_SLOPE_VAR + k]
        variances = _predict(variances, step, _PROCESS_NOISES[k])
        precision = 1 / (variances[0] + value_var)
        level_gain = variances[0] * precision
        slope_gain = variances[1] * precision
        error_i = value.real - (state[_LEVEL_I + k] + step * state[_SLOPE_I + k])
        error_q = value.imag - (state[_LEVEL_Q + k] + step * state[_SLOPE_Q + k])

        state[_LEVEL_I + k] = value.real - (1 - level_gain) * error_i
        state[_LEVEL_Q + k] = value.imag - (1 - level_gain) * error_q
        state[_SLOPE_I + k] += slope_gain * error_i
        state[_SLOPE_Q + k] += slope_gain * error_q
        variances = _correct(variances, level_gain, slope_gain)
        state[_LEVEL_VAR + k], state[_COVARIANCE + k], state[_SLOPE_VAR + k] = variances
        state[_SQUARED_ERROR + k] += precision * (error_i * error_i + error_q * error_q)
        state[_PRECISIONS + k] *= precision


# The level's variance, its covariance with the slope, and the slope's variance.
Variances = tuple[float, float, float]


@inlined
def _predict(variances: Variances, step: float, process_noise: float) -> Variances:
    """What the variances grow to in a time `step`."""
    level_var, covariance, slope_var = variances
    growth = process_noise * step
    return (
        level_var + step * (2 * covariance + step * (slope_var + growth * (1 / 3))),
        covariance + step * (slope_var + growth * 0.5),
        slope_var + growth,
    )


@inlined
def _correct(variances: Variances, level_gain: float, slope_gain: float) -> Variances:
    """What the variances shrink to by a measurement with these Kalman gains."""
    level_var, covariance, slope_var = variances
    kept = 1 - level_gain
    return level_var * kept, covariance * kept, slope_var - slope_gain * covariance
