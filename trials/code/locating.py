"""Finding the files that an import would run, without running any."""

import importlib.util
import site
import sysconfig
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path


@dataclass(frozen=True)
class Located:
    """Where a module is.

    Attributes
    ----------
    files
        Each package's `__init__.py` on the way, and then the module's own file.
    folders
        The folders of its outermost package; none for a lone file.
    """

    files: list[Path]
    folders: list[Path]

    @property
    def installed(self) -> bool:
        """Whether all of it lies among the installed packages."""
        homes = [sysconfig.get_path("purelib"), *site.getsitepackages(), site.getusersitepackages()]
        return all(any(_within(file, Path(home)) for home in homes) for file in self.files)

    def shares_a_folder_with(self, data: Path) -> bool:
        """Whether its outermost package also holds a file."""
        return any(_within(data, folder) for folder in self.folders)


def locate(module: str) -> Located | None:
    """Look where an import would, and then in the working folder. None if there is no such module."""
    first, *rest = module.split(".")
    if not (first and all(rest)):
        return None
    importlib.invalidate_caches()
    specs = [spec for spec in (importlib.util.find_spec(first), PathFinder.find_spec(first, [str(Path.cwd())])) if spec]
    # Plain folders of one name are joined into one package, and give way to any real module.
    specs = [spec for spec in specs if spec.origin][:1] or specs
    folders, files = _folders(specs), _files(specs)
    for part in rest:
        if not (found := PathFinder.find_spec(part, [str(folder) for folder in _folders(specs)])):
            return None
        specs = [found]
        files += _files(specs)
    return Located(files, folders) if files else None


def _folders(specs: list[ModuleSpec]) -> list[Path]:
    return [Path(folder) for spec in specs for folder in spec.submodule_search_locations or ()]


def _files(specs: list[ModuleSpec]) -> list[Path]:
    return [Path(spec.origin) for spec in specs if spec.origin]


def _within(path: Path, folder: Path) -> bool:
    """By name or through links."""
    return path.absolute().is_relative_to(folder.absolute()) or path.resolve().is_relative_to(folder.resolve())
