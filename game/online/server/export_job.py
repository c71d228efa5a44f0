"""The export for the experimenter's page. It is made in a process of its own, as it would hold up the ticks."""

import asyncio
import os
import shutil
import sys
from asyncio.subprocess import PIPE
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from agents.errors import HerdlabError
from game.online.admin_messages import ExportProgress
from trials.files.storage import scratch_folder, writing


class ExportJob:
    """At most one export of a folder at a time. Its file is kept only until it is fetched.

    Attributes
    ----------
    progress
        None while there is no export.
    """

    def __init__(self, source: Path) -> None:
        self._source, self._scratch = source, ExitStack()
        self._task: asyncio.Task[Path] | None = None
        self.progress: ExportProgress | None = None

    async def start(self) -> None:
        """Begin a new one, unless one is being made."""
        if self._task and self._task.done():
            await self.discard()
        if not self._task:
            self.progress, self._task = ExportProgress(), asyncio.create_task(self._make())
            self._task.add_done_callback(self._note_the_end)

    async def archive(self) -> Path:
        """Wait for the zip file. The caller discards it."""
        if not (self.progress and self.progress.ready):
            await self.start()
        task = self._task
        assert task
        await asyncio.wait([task])
        if task.cancelled():
            raise HerdlabError("Someone withdrew while the export was being made. Please ask for it again.")
        return task.result()

    async def discard(self) -> None:
        """Stop the export, and delete what there is of it."""
        if task := self._task:
            self._task = self.progress = None
            scratch, self._scratch = self._scratch, ExitStack()
            task.cancel()
            await asyncio.wait([task])
            await asyncio.to_thread(scratch.close)

    def _note_the_end(self, task: asyncio.Task[Path]) -> None:
        if not task.cancelled():
            error = task.exception()
            if task is self._task and self.progress:
                self.progress = self.progress.model_copy(update={"ready": error is None, "error": str(error or "")})

    async def _make(self) -> Path:
        with writing(self._source.parent):
            out = self._scratch.enter_context(scratch_folder(self._source.parent)) / "export"
        command = (sys.executable, "-P", "-m", __name__, self._source, out)
        process = await asyncio.create_subprocess_exec(*command, stdout=PIPE, stderr=PIPE)
        assert process.stdout
        assert process.stderr
        complaints = asyncio.create_task(process.stderr.read())
        try:
            async for line in process.stdout:
                done, total = map(int, line.split())
                self.progress = ExportProgress(done=done, total=total)
            if await process.wait():
                raise HerdlabError((await complaints).decode(errors="replace").strip().rpartition("\n")[2])
        finally:
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()
            await complaints
        return out.with_suffix(".zip")


def _export(source: Path, out: Path) -> None:
    from trials.export.exporting import export

    def told(logs: list[Path]) -> Iterator[Path]:
        for done, log in enumerate(logs):
            print(done, len(logs), flush=True)
            yield log
        print(len(logs), len(logs), flush=True)

    if sys.platform != "win32":
        os.nice(10)
    try:
        done = export(source, "tidy", out, answers=True, progress=told)
    except HerdlabError as error:
        sys.exit(str(error).replace("\n", " "))
    if lines := [f"Left out: {count} {reason}" for reason, count in done.left_out.items()] + [
        f"Skipped {error}" for error in done.unreadable
    ]:
        (out / "left-out.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
    shutil.make_archive(str(out), "zip", out)


if __name__ == "__main__":
    _export(*map(Path, sys.argv[1:]))
