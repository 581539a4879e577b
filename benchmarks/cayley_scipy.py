"""The paper's solver in SciPy: L-BFGS on the Cayley transform, with the gradient of (S.12)."""

import numpy as np
import scipy.optimize
from peers import Matrix, roughness


def solve(moment: Matrix, iterations: int) -> tuple[float, int]:
    """The objective that it reaches, and the iterations that it took."""
    width = len(moment)
    a = roughness(width)
    scale = np.linalg.norm(a, 2) * np.linalg.norm(moment, 2)
    a /= scale
    lower = np.tril_indices(width, -1)
    identity = np.eye(width)

    def cost(coordinates: Matrix) -> tuple[float, Matrix]:
        q = np.zeros((width, width))
        q[lower] = coordinates
        m = np.linalg.inv(identity + q - q.T)
        p = 2 * m - identity
        half = a @ p @ moment
        g = -4 * m.T @ half @ m.T
        return float(np.vdot(half, p)), (g - g.T)[lower]

    options = {"maxiter": iterations, "maxfun": 10 * iterations, "ftol": 0, "gtol": 0}
    result = scipy.optimize.minimize(
        cost, np.zeros(len(lower[0])), jac=True, method="L-BFGS-B", options=options
    )
    return float(result.fun * scale), int(result.nit)
