import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from decoding.kinematics.angles import HIGHEST, LOWEST, Angles
from decoding.kinematics.body import Body
from decoding.kinematics.pose import ArmPose
from decoding.kinematics.rotations import X, Z, about
from decoding.labels import Side
from game.preferences import Preferences
from game.scenes.arm.avatar import Avatar
from game.scenes.arm.seat import Seat

angles = st.tuples(*(st.floats(low, high) for low, high in zip(LOWEST, HIGHEST, strict=True)))
bodies = st.builds(
    Body.of, st.sampled_from(Side), st.floats(1.1, 2.1), forearm_m=st.none() | st.floats(0.2, 0.3)
)


def skinned(item, node):
    """The vertices as the shader places them, and how much of each belongs to each bone."""
    [part] = item.model.only(node).parts
    matrices = np.einsum("vk,vkij->vij", part.weights, item.bones[part.joints.astype(int)])
    points = np.einsum("vij,vj->vi", matrices[:, :3, :3], part.positions) + matrices[:, :3, 3]

    def share(*bones):
        wanted = [item.model.skeleton.index(bone) for bone in bones]
        return (part.weights * np.isin(part.joints, wanted)).sum(axis=1)

    return points, share


def posed(pose, grip=0.0, mirror=False):
    avatar = Avatar(Seat(pose.body.side, mirror, 30), Preferences())
    avatar.follow(pose, grip)
    return avatar


def inside(point, cloud):
    return (ConvexHull(cloud).equations @ np.append(point, 1)).max() < 0


@given(bodies, angles, st.floats(-30, 30), st.booleans())
def test_palm_elbow_and_shoulder_are_where_the_pose_has_them(body, angles, lean_deg, mirror):
    pose = ArmPose.from_angles(body, angles, trunk=about(X, lean_deg))
    avatar = posed(pose, mirror=mirror)
    shoulder, elbow, _wrist, palm = (avatar.seat.point(joint, body) for joint in pose.joints_m)
    skin, share = skinned(avatar.arm, "skin")
    assert inside(palm, skin[share("hand") > 0.5])
    sleeve, share = skinned(avatar.arm, "sleeve")
    for joint, bone in ((shoulder, "shoulder"), (elbow, "upper_arm"), (elbow, "elbow")):
        ball = sleeve[share(bone) > 0.99]
        assert np.linalg.norm(ball - joint, axis=1) == pytest.approx(0.047, abs=0.006)


@given(angles, st.sampled_from(Side))
def test_no_twist_wrings_the_arm_thin(angles, side):
    body = Body.of(side)
    volumes = []
    for pose in (ArmPose.from_angles(body, angles), ArmPose.from_angles(body, Angles())):
        sleeve, share = skinned(posed(pose).arm, "sleeve")
        segments = (share("shoulder", "upper_arm"), share("elbow", "forearm"))
        middles = [share("shoulder"), share("elbow")]
        volumes.append(
            [
                ConvexHull(sleeve[(own > 0.99) & (abs(middle - 0.5) < 0.3)]).volume
                for own, middle in zip(segments, middles, strict=True)
            ]
        )
    assert volumes[0] == pytest.approx(volumes[1], rel=0.01)


@pytest.mark.parametrize("side", Side)
def test_the_thumb_is_up_in_a_handshake_and_inward_when_pronated(side):
    def thumb_from_palm(pronation):
        pose = ArmPose.from_angles(Body.of(side), Angles(elbow_flexion=90, pronation=pronation))
        avatar = Avatar(Seat(side), Preferences())
        avatar.follow(pose)
        skin, share = skinned(avatar.arm, "skin")
        return skin[share("thumb3") > 0.9].mean(axis=0) - avatar.seat.point(pose.hand_m, pose.body)

    assert thumb_from_palm(0)[1] > 0.04
    assert thumb_from_palm(80)[0] * Body.of(side).outward < -0.04


def test_a_grip_brings_the_fingertips_to_the_palm():
    pose = ArmPose.from_angles(Body.of(Side.LEFT), Angles(elbow_flexion=90))

    def gap_m(grip):
        avatar = posed(pose, grip)
        skin, share = skinned(avatar.arm, "skin")
        return np.linalg.norm(
            skin[share("middle3") > 0.9].mean(0) - avatar.seat.point(pose.hand_m, pose.body)
        )

    assert gap_m(0) > 0.08 > 0.04 > gap_m(1)


def test_the_mouth_follows_trunk_and_head():
    pose = ArmPose.from_angles(Body.of(Side.RIGHT, 1.9), Angles(), trunk=about(X, -20.0))
    pose.segments[1] = about(Z, 45.0)
    avatar = posed(pose)
    features, share = skinned(avatar.head, "features")
    mouth = features[share("mouth") > 0.9].mean(axis=0)
    assert np.linalg.norm(mouth - avatar.seat.point(pose.mouth_m, pose.body)) < 0.015


def test_sensor_noise_leaves_the_body_still_but_a_slow_lean_does_not():
    body = Body.of(Side.RIGHT)
    avatar = posed(ArmPose.from_angles(body, Angles()))
    upright = avatar.trunk
    for lean_deg in (0.3, -0.3):
        avatar.follow(ArmPose.from_angles(body, Angles(), trunk=about(X, lean_deg)))
    assert avatar.trunk is upright
    for lean_deg in np.arange(0, 2, 0.1):
        avatar.follow(ArmPose.from_angles(body, Angles(), trunk=about(X, lean_deg)))
    assert avatar.trunk is not upright
