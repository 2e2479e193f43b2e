"""The resting recording."""

from game.records.writer import SessionWriter
from game.session.eeg import EegMode
from game.therapy.rest import RestProtocol, RestTherapy


class RestMode(EegMode):
    def begin(self, writer: SessionWriter) -> RestTherapy:
        protocol = self.setting.protocol
        assert isinstance(protocol, RestProtocol)
        return RestTherapy(protocol.duration_s)
