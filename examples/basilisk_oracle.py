"""An oracle that flies each schedule in Basilisk and checks the pointing at every image.

    eosdsl learn pass.json --oracle-process "bsk/bin/python examples/basilisk_oracle.py pass.json"

It needs `pip install bsk sgp4`, and not eosdsl, so it can have an environment of its own.
pass.json is an instance from `eosdsl import ... -o pass.json`.
"""

import json
import os
import sys
from collections import defaultdict
from datetime import datetime, timedelta

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import locationPointing, mrpFeedback, rwMotorTorque
from Basilisk.simulation import groundLocation, reactionWheelStateEffector, simpleNav, spacecraft
from Basilisk.utilities import RigidBodyKinematics, SimulationBaseClass, macros
from Basilisk.utilities.simIncludeGravBody import gravBodyFactory
from Basilisk.utilities.simIncludeRW import rwFactory
from sgp4.api import Satrec, jday
from sgp4.propagation import gstime

INERTIA = np.diag([12.0, 12.0, 9.0])  # kg m², turned by three wheels of 0.2 N m
STIFFNESS, DAMPING = 12.0, 12.0  # the gains of the attitude controller
CAMERA = [0, 0, 1]
MOST_ERROR = 0.5  # degrees
LEAD_IN = timedelta(seconds=60)  # the flight starts this long before its first image, at nadir
STEP = 0.2  # seconds


class Flight:
    """A spacecraft with reaction wheels whose camera follows a point that `aim` can move."""

    def __init__(self, position, velocity):
        self.simulation = SimulationBaseClass.SimBaseClass()
        task = self.simulation.CreateNewTask("flight", macros.sec2nano(STEP))
        self.simulation.CreateNewProcess("process").addTask(task)
        self.gravity, self.wheel_factory = gravBodyFactory(), rwFactory()
        self.body = self._body(position, velocity)
        self.wheels = self._wheels()
        self.target = groundLocation.GroundLocation()
        self.modules = [self.wheels, self.body, self.target, *self._controller()]
        for module in self.modules:
            self.simulation.AddModelToTask("flight", module)
        self.target.specifyLocationPCPF(position / 2)
        self.simulation.InitializeSimulation()

    def _body(self, position, velocity):
        body = spacecraft.Spacecraft()
        body.hub.mHub, body.hub.IHubPntBc_B = 110.0, INERTIA.tolist()
        body.hub.r_CN_NInit, body.hub.v_CN_NInit = position.tolist(), velocity.tolist()
        down = -position / np.linalg.norm(position)
        right = np.cross(down, velocity) / np.linalg.norm(np.cross(down, velocity))
        axes = np.array([np.cross(right, down), right, down])
        body.hub.sigma_BNInit = RigidBodyKinematics.C2MRP(axes).tolist()
        self.gravity.createEarth().isCentralBody = True
        self.gravity.addBodiesTo(body)
        return body

    def _wheels(self):
        for axis in np.eye(3).tolist():
            self.wheel_factory.create("Honeywell_HR12", axis, maxMomentum=12.0)
        wheels = reactionWheelStateEffector.ReactionWheelStateEffector()
        self.wheel_factory.addToSpacecraft("wheels", wheels, self.body)
        return wheels

    def _controller(self):
        navigation = simpleNav.SimpleNav()
        navigation.scStateInMsg.subscribeTo(self.body.scStateOutMsg)
        self.target.addSpacecraftToModel(self.body.scStateOutMsg)

        guidance = locationPointing.locationPointing()
        guidance.pHat_B, guidance.useBoresightRateDamping = CAMERA, 1
        guidance.scAttInMsg.subscribeTo(navigation.attOutMsg)
        guidance.scTransInMsg.subscribeTo(navigation.transOutMsg)
        guidance.locationInMsg.subscribeTo(self.target.currentGroundStateOutMsg)

        vehicle = messaging.VehicleConfigMsgPayload(ISCPntB_B=INERTIA.ravel().tolist())
        self.vehicle = messaging.VehicleConfigMsg().write(vehicle)
        self.wheel_layout = self.wheel_factory.getConfigMessage()
        feedback = mrpFeedback.mrpFeedback()
        feedback.K, feedback.P, feedback.Ki = STIFFNESS, DAMPING, -1
        feedback.guidInMsg.subscribeTo(guidance.attGuidOutMsg)
        feedback.vehConfigInMsg.subscribeTo(self.vehicle)
        feedback.rwParamsInMsg.subscribeTo(self.wheel_layout)
        feedback.rwSpeedsInMsg.subscribeTo(self.wheels.rwSpeedOutMsg)

        motors = rwMotorTorque.rwMotorTorque()
        motors.controlAxes_B = np.eye(3).ravel().tolist()
        motors.vehControlInMsg.subscribeTo(feedback.cmdTorqueOutMsg)
        motors.rwParamsInMsg.subscribeTo(self.wheel_layout)
        self.wheels.rwMotorCmdInMsg.subscribeTo(motors.rwMotorTorqueOutMsg)
        return navigation, guidance, feedback, motors

    def aim(self, point, until):
        """Turn towards the point until this second, and return the error then, in degrees."""
        self.target.specifyLocationPCPF(point)
        self.simulation.ConfigureStopTime(macros.sec2nano(until))
        self.simulation.ExecuteSimulation()
        state = self.body.scStateOutMsg.read()
        sight = RigidBodyKinematics.MRP2C(state.sigma_BN) @ (point - state.r_BN_N)
        return np.degrees(np.arctan2(np.linalg.norm(np.cross(sight, CAMERA)), sight @ CAMERA))


def julian(time):
    return jday(*time.timetuple()[:5], time.second + time.microsecond / 1e6)


def place_in_space(location, time):
    """Where the turning Earth has carried a place by this time, in metres."""
    north, east = np.radians(location[0]), np.radians(location[1]) + gstime(sum(julian(time)))
    squashed = 1 - 0.00669438  # the WGS 84 ellipsoid
    radius = 6378137 / np.sqrt(np.cos(north) ** 2 + squashed * np.sin(north) ** 2)
    ring = radius * np.cos(north)
    return np.array([ring * np.cos(east), ring * np.sin(east), radius * squashed * np.sin(north)])


def can_fly(orbit, images):
    """Whether one satellite points well enough at each (time, location), in order of time."""
    start = images[0][0] - LEAD_IN
    _, position, velocity = Satrec.twoline2rv(*orbit).sgp4(*julian(start))
    flight = Flight(np.array(position) * 1000, np.array(velocity) * 1000)
    return all(
        flight.aim(place_in_space(location, time), (time - start).total_seconds()) <= MOST_ERROR
        for time, location in images
    )


def main():
    with open(sys.argv[1], encoding="utf-8") as stream:
        instance = json.load(stream)
    orbits = {satellite["name"]: satellite["orbit"] for satellite in instance["satellites"]}
    locations = {task["name"]: task["location"] for task in instance["tasks"]}
    # Basilisk logs to standard output, which must hold the replies alone.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    for request in map(json.loads, sys.stdin):
        images = defaultdict(list)
        for name, place in request["schedule"].items():
            satellite = place["satellite"] if isinstance(place, dict) else next(iter(orbits))
            time = datetime.fromisoformat(request["times"][name])
            images[satellite].append((time, locations[name]))
        accepted = all(can_fly(orbits[name], sorted(own)) for name, own in images.items())
        print(json.dumps({"id": request["id"], "accepted": accepted}), file=replies, flush=True)


if __name__ == "__main__":
    main()
