"""A study's plan: all that is needed to turn any of its files into events."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ..epochs import Epochs
from ..errors import InputError, quoted
from ..events import Event
from ..processor import Processor
from ..protocol import Protocol
from ..requirements import wanted_channels
from ..settings.context import Context
from ..sources import ReadOptions, SourceInfo, blocks_of, open_source, reading
from .inputs import participant_of
from .roster import Roster, personal_needs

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
    roster: Roster | None = None
    id_pattern: re.Pattern[str] | None = None

    def participant_of(self, path: Path) -> str:
        name = participant_of(path)
        if self.id_pattern is None:
            return name
        match = self.id_pattern.search(name) or self.id_pattern.search(path.name)
        found = match and (match.groupdict().get("participant") or match[min(1, self.id_pattern.groups)])
        if not found:
            problem = f"Its name does not match the pattern {quoted(self.id_pattern.pattern)}. Change one of them."
            raise InputError(problem, str(path))
        return found

    def processor(self, participant: str, info: SourceInfo) -> Processor:
        person = self.roster.person(participant, self.protocol) if self.roster else None
        # Age and mass go into the log, so they are taken only where they are used.
        personal = {name: getattr(person, name) for name in personal_needs(self.protocol) if person}
        context = Context(
            participant=participant,
            channels=tuple(name for name in wanted_channels(self.protocol) if name in info.channels),
            device=info.device,
            serial=info.serial,
            limb=person.limb if person and person.limb else info.limb,
            planned=person.planned if person else None,
            notes=info.notes,
            delivery_models=self.delivery_models,
            read_options=self.read.model_dump(mode="json", exclude_defaults=True) or None,
            **personal,
        )
        protocol = self.protocol.with_settings({"day.tz": person.tz}) if person and person.tz else self.protocol
        return Processor(protocol, info.epoch_seconds, context=context)

    def recordings(self, path: Path) -> Iterator[Recording]:
        source = open_source(path, self.read)
        with reading(path):
            processor = self.processor(self.participant_of(path), source.info)
        blocks = blocks_of(source, wanted_channels(self.protocol))
        yield Recording(str(path), processor, blocks, source.remarks, source.progress)
