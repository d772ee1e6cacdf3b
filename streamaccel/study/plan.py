"""A study's plan: all that is needed to turn any of its files into events."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ..epochs import Epochs
from ..errors import InputError
from ..events import Event
from ..pipeline import wanted_channels
from ..processor import Processor
from ..protocol import Protocol
from ..settings.context import Context
from ..sources import ReadOptions, SourceInfo, blocks_of, open_source, reading
from .inputs import participant_of

DEFAULT_PROTOCOL = "actilife-choi"


@dataclass(slots=True)
class Recording:
    """One participant's epochs, ready to replay. `remarks` fill as the blocks are read."""

    origin: str
    processor: Processor
    blocks: Iterator[Epochs]
    remarks: list[str] = field(default_factory=list)
    progress: Callable[[], float] = float

    @property
    def participant(self) -> str:
        return self.processor.context.participant

    def batches(self) -> Iterator[list[Event]]:
        """The events of each block, then those of the end."""
        with reading(self.origin):
            for block in self.blocks:
                yield self.processor.feed(block)
            closing = self.processor.finish()
            if not closing:
                raise InputError("It holds no epoch with counts. Export it again.")
        yield closing


@dataclass(frozen=True, slots=True)
class Plan:
    protocol: Protocol
    read: ReadOptions = field(default_factory=ReadOptions)
    delivery_models: str | None = None

    def processor(self, participant: str, info: SourceInfo) -> Processor:
        context = Context(
            participant=participant,
            channels=tuple(name for name in wanted_channels(self.protocol) if name in info.channels),
            device=info.device,
            serial=info.serial,
            limb=info.limb,
            notes=info.notes,
            delivery_models=self.delivery_models,
            read_options=self.read.model_dump(mode="json", exclude_defaults=True) or None,
        )
        return Processor(self.protocol, info.epoch_seconds, context=context)

    def recordings(self, path: Path) -> Iterator[Recording]:
        source = open_source(path, self.read)
        with reading(path):
            processor = self.processor(participant_of(path), source.info)
        blocks = blocks_of(source, wanted_channels(self.protocol))
        yield Recording(str(path), processor, blocks, source.remarks, source.progress)
