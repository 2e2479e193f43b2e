"""Opens the motion sensors that a plan names."""

from decoding.signal import Source
from game.errors import UserError
from game.session.plan import Plan, SourceKind


def open_live(plan: Plan) -> Source:
    address = plan.source_address.strip()
    match plan.source_kind:
        case SourceKind.XBUS:
            from decoding.sources.motion.xbus import XbusSource

            return XbusSource(address)
        case SourceKind.AWINDA:
            from decoding.sources.motion.awinda import AwindaSource

            return AwindaSource(address)
        case SourceKind.MVN:
            from decoding.sources.motion.mvn import MvnSource

            return MvnSource(address)
        case SourceKind.LSL:
            from decoding.sources.motion.lsl import LslMotionSource

            return LslMotionSource(address or None, rate_hz=plan.rate_hz, network=plan.lsl_network)
    raise UserError(f"{plan.source_kind} is no live source of motion.")
