"""Linear regression and a small network, as chains of float matrices from scores to mmHg."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Ridge
from sklearn.neural_network import MLPRegressor

Chain = list[tuple[np.ndarray, np.ndarray]]  # weights (outputs by inputs) and biases

_HIDDEN_UNITS = (8, 6)  # so that three cohorts' networks still fit the file
_NETWORK_DECAY = 0.15  # for each example
_NETWORK_ITERATIONS = 100


def apply(chain: Chain, inputs: np.ndarray) -> np.ndarray:
    for index, (weights, biases) in enumerate(chain):
        inputs = (np.maximum(inputs, 0) if index else inputs) @ weights.T + biases
    return inputs


def linear(inputs: np.ndarray, targets: np.ndarray, penalties: np.ndarray) -> Chain:
    """Ridge regression, with a penalty for each input."""
    if not inputs.shape[1]:
        return [(np.zeros((targets.shape[1], 0)), targets.mean(axis=0))]
    scales = penalties**-0.5
    ridge = Ridge(alpha=len(inputs)).fit(inputs * scales, targets)
    return [(ridge.coef_ * scales, ridge.intercept_)]


def network(inputs: np.ndarray, targets: np.ndarray, penalties: np.ndarray) -> Chain:
    """Two hidden ReLU layers. Inputs are held back in the proportions that `linear` would."""
    scales = (penalties / penalties.max()) ** -0.5
    centre, spread = targets.mean(axis=0), np.maximum(targets.std(axis=0), 1.0)
    regressor = MLPRegressor(
        hidden_layer_sizes=_HIDDEN_UNITS,
        solver="lbfgs",
        alpha=_NETWORK_DECAY * len(inputs),
        max_iter=_NETWORK_ITERATIONS,
        random_state=0,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the report judges the result
        regressor.fit(inputs * scales, (targets - centre) / spread)
    first, second, last = regressor.coefs_
    biases = regressor.intercepts_
    return [
        (first.T * scales, biases[0]),
        (second.T, biases[1]),
        ((last * spread).T, biases[2] * spread + centre),
    ]
