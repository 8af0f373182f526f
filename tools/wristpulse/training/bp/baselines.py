"""What a model must beat: simple guesses, and stock regressors on the same inputs."""

import numpy as np
from sklearn.compose import TransformedTargetRegressor
from sklearn.linear_model import BayesianRidge
from sklearn.multioutput import MultiOutputRegressor
from sklearn.neighbors import KNeighborsRegressor
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVR

from wristpulse.training.bp.examples import Examples
from wristpulse.training.bp.fitting import Scaling
from wristpulse.training.bp.recipe import Recipe

MEAN = "the training mean"
BODY_ALONE = "body data alone"
NEIGHBOURS = "k nearest neighbours"
SUPPORT_VECTORS = "support vectors"
BAYESIAN = "Bayesian regression"
ALL = (MEAN, BODY_ALONE, NEIGHBOURS, SUPPORT_VECTORS, BAYESIAN)


def predict(train: Examples, test: Examples, recipe: Recipe) -> dict[str, np.ndarray]:
    """Each baseline's estimates for `test`. Unknown body data counts as the mean."""
    scaling = Scaling.of(train)
    bodies, inputs = [], []
    for examples in (train, test):
        shape, body, _ = scaling.scores(examples.shapes[:, 0], examples.bodies)
        bodies.append(np.nan_to_num(body))
        inputs.append(np.hstack([shape, bodies[-1]]) if recipe.body else shape)
    targets = train.pressures_mmhg
    bayesian = MultiOutputRegressor(BayesianRidge())
    regressors = {
        NEIGHBOURS: KNeighborsRegressor(round(len(targets) ** 0.5)),
        SUPPORT_VECTORS: TransformedTargetRegressor(
            MultiOutputRegressor(SVR()), transformer=StandardScaler()
        ),
        BAYESIAN: bayesian,
    }
    estimates = {
        MEAN: np.tile(targets.mean(axis=0), (len(test.stretches), 1)),
        BODY_ALONE: bayesian.fit(bodies[0], targets).predict(bodies[1]),
    }
    for name, regressor in regressors.items():
        estimates[name] = regressor.fit(inputs[0], targets).predict(inputs[1])
    return estimates
