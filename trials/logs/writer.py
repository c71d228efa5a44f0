"""Streams one trial to disk, so that whatever happens it leaves a readable log."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from agents.compiled import Floats
from trials.engine.world import World
from trials.files.storage import StorageError, claim, replace_atomically, sync, writing
from trials.logs.folders import ONSETS_SUFFIX
from trials.logs.rows import RowFormat
from trials.logs.sidecar import Sidecar

_ROWS_PER_WRITE = 5
_SYNC_INTERVAL_S = 0.25


class LogWriter:
    """A CSV that grows by whole rows, and a sidecar that says `unfinished` until told otherwise.

    Parameters
    ----------
    wanted
        The CSV's path. If that is taken, `path` gets a number.
    durable
        Also guard against a power cut, by syncing to the disk on a background thread.
    """

    def __init__(self, wanted: Path, sidecar: Sidecar, world: World, durable: bool) -> None:
        self.sidecar = sidecar
        self._durable = durable
        self._format = RowFormat(world)
        self._pending = [self._format.header, self._format.line(world)]
        self._event_ticks = {event.tick for event in sidecar.scheduled_events}
        self._whole_bytes = 0
        self._sync_error: OSError | None = None
        self._closing = threading.Event()
        self._syncer = threading.Thread(target=self._keep_syncing, daemon=True)
        self.path = claim(wanted, companions=[".json", ONSETS_SUFFIX])
        with writing(self.path):
            self._file = self.path.open("ab", buffering=0)
        try:
            self.update()
        except StorageError:
            self._file.close()
            if not self._whole_bytes:
                self.path.unlink()
                self.path.with_suffix(".json").unlink(missing_ok=True)
            raise
        if durable:
            self._syncer.start()

    def append(self, world: World) -> None:
        """Add the row of the tick just taken."""
        self._pending.append(self._format.line(world))
        # An event that was shown and marked must have its row, even after a kill.
        if len(self._pending) >= _ROWS_PER_WRITE or world.tick in self._event_ticks:
            self.flush()

    def append_rows(self, rows: Floats) -> None:
        """Add many rows that are numbers already."""
        self._pending.append(self._format.lines(rows))
        self.flush()

    def flush(self) -> None:
        """Hand the waiting rows to the system, where they survive the death of this process."""
        data = "".join(self._pending).encode()
        with writing(self.path):
            try:
                written = 0
                while written < len(data):
                    written += self._file.write(data[written:])
            except OSError:
                with suppress(OSError):
                    self._file.truncate(self._whole_bytes)
                raise
            self._pending.clear()
            self._whole_bytes += len(data)
            if self._sync_error:
                raise self._sync_error

    def update(self, **changes: Any) -> None:
        """Save the sidecar with some fields changed, and the rows so far."""
        self.sidecar = self.sidecar.model_copy(update=changes)
        self._save_sidecar()
        self.flush()

    def close(self, **changes: Any) -> None:
        """End the log. The outcome is saved only once every row is safely on the disk."""
        self._closing.set()
        if self._syncer.is_alive():
            self._syncer.join()
        try:
            with writing(self.path), self._file:
                self.flush()
                if self._durable:
                    sync(self._file.fileno())
        except StorageError:
            self.sidecar = self.sidecar.model_copy(update={"stopped_by": "disk"})
            with suppress(StorageError):
                self._save_sidecar()
            raise
        self.sidecar = self.sidecar.model_copy(update=changes)
        self._save_sidecar()

    def _save_sidecar(self) -> None:
        replace_atomically(self.path.with_suffix(".json"), self.sidecar.text(), self._durable)

    def _keep_syncing(self) -> None:
        try:
            # Windows locks a descriptor while it is synced, which would stall the game's next write to it.
            with self.path.open("ab", buffering=0) as own:
                while not self._closing.wait(_SYNC_INTERVAL_S):
                    sync(own.fileno())
        except OSError as error:
            self._sync_error = error
