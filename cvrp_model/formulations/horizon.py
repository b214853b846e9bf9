"""A problem's times in the unit of the model."""

import numpy as np

from ..model.arrays import Floats
from .network import Network

_LONGEST_HORIZON = 1e4  # In the model's unit of time, which is the minute unless that would give more


class Times:
    """A problem's times, all finite, and small enough to serve as big M.

    A leg is cut short where it is longer than any limit allows. That loses no valid route, as a vehicle may wait.
    """

    def __init__(self, network: Network) -> None:
        problem, fleet = network.problem, network.fleet
        windows = [np.array(problem.service_windows(node)) for node in problem.nodes]
        # Once every last window is open nobody waits, and there is no gain in leaving later.
        others = np.concatenate([fleet.earliest_start, network.earliest_finish, network.ready_at])
        all_open = max(*(own[-1, 0] for own in windows), others.max())
        limits = np.concatenate([problem.latest_service, fleet.latest_start, fleet.latest_finish, fleet.max_minutes])
        longest = max(limits[np.isfinite(limits)], default=_LONGEST_HORIZON) + 1
        if problem.has_time_costs:  # A leg that is cut short must not lead to waiting, which would be paid.
            longest = max(longest, all_open, _LONGEST_HORIZON)
        minutes = np.reshape(list(network.minutes.values()), (-1, *problem.distance.shape))
        slowest = np.where(np.isfinite(minutes), minutes, 0).max(axis=(0, 2), initial=0)
        horizon = all_open + np.minimum(np.maximum(slowest, problem.service_minutes), longest).sum()
        self.unit = float(max(1.0, horizon / _LONGEST_HORIZON))  # In minutes

        def scaled(values: Floats, most: float = horizon) -> Floats:
            return np.minimum(values, most) / self.unit

        self.t = {kind: scaled(legs, longest).tolist() for kind, legs in network.minutes.items()}
        self.quickest = scaled(minutes.min(axis=0, initial=np.inf), longest).tolist()
        self.windows = [scaled(own).tolist() for own in windows]
        self.a, self.b = scaled(problem.earliest_service).tolist(), scaled(problem.latest_service).tolist()
        self.due = scaled(problem.due).tolist()
        self.earliest_start = scaled(fleet.earliest_start).tolist()
        self.latest_start = scaled(fleet.latest_start, all_open).tolist()
        self.ready_at = scaled(network.ready_at).tolist()
        self.earliest_finish = scaled(network.earliest_finish).tolist()
        self.latest_finish = scaled(fleet.latest_finish).tolist()
        self.max_minutes = scaled(fleet.max_minutes).tolist()
        self.overtime_after = scaled(np.array([v.overtime_after_minutes for v in problem.vehicles])).tolist()
