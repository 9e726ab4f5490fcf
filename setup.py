"""Builds a module from each engine/**/*.pyx. All else about the package is in pyproject.toml."""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import Cython
from Cython.Build import cythonize
from Cython.Build.Dependencies import create_dependency_tree
from Cython.Compiler.Errors import CompileError as CythonError
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError

ENGINE = Path("engine")
FINGERPRINTS = Path("build", "fingerprints")
FLAGS = [
    "-fno-strict-aliasing",  # a pool's items are orders at one time and links at another
    "-ffp-contract=off",  # a float column must round as it does in Python
]
# Set here, since a `# cython:` line in a .pyx does not reach the .pxd files that it cimports.
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,  # `//` and `%` of C integers round towards zero, and do not check for a zero divisor
    "auto_pickle": False,
}
# On many Intel processors a jump that crosses a 32-byte boundary is slow. Not every assembler can avoid that.
ALIGNED_JUMPS = "-Wa,-mbranches-within-32B-boundaries"


def inputs_of(extension):
    """The .pyx, and all that it cimports or includes."""
    return map(Path, create_dependency_tree().all_dependencies(extension.sources[0]))


class BuildModules(build_ext):
    """Compiles side by side and, in a checkout, only what has changed. Only a missing compiler is excused."""

    def run(self):
        self.in_checkout = self.inplace  # setuptools clears `inplace` while it builds
        try:
            super().run()
        except (CCompilerError, CythonError) as error:  # a traceback would bury the compiler's own message
            raise SystemExit(
                f"shardbook's compiled modules did not build: {error}\n"
                "The cause is above. If Python.h is missing, install Python's headers (python3-dev).\n"
                "To install the much slower Python modules alone, set CC=false."
            ) from None

    def build_extensions(self):
        if not self.compiles():
            self.warn("there is no C compiler, so shardbook will run on its much slower Python modules")
            self.extensions = []
        elif "-g" not in shlex.split(os.environ.get("CFLAGS", "")):  # Python's own -g only slows the build
            self.compiler.compiler_so = [word for word in self.compiler.compiler_so if word != "-g"]
        if self.extensions and self.compiles(ALIGNED_JUMPS):
            self.compiler.compiler_so = [*self.compiler.compiler_so, ALIGNED_JUMPS]
        self.inputs = {each.name: self.read_inputs(each) for each in self.extensions}
        current = [each for each in self.extensions if self.in_checkout and self.is_current(each)]
        if self.in_checkout:
            self.remove_modules_but(current)
        wanted = [each for each in self.extensions if each not in current]
        if not wanted:
            return
        # The largest goes first, so that it does not end up running alone.
        wanted.sort(key=lambda each: sum(map(len, self.inputs[each.name])), reverse=True)
        self.parallel = self.parallel or min(os.cpu_count() or 1, len(wanted))
        self.force = True  # file times do not know of a change of flags
        translated = cythonize(
            wanted,
            build_dir=self.build_temp,
            nthreads=self.parallel,
            force=True,
            compiler_directives=DIRECTIVES,
        )
        for original, extension in zip(wanted, translated, strict=True):
            vars(original).update(vars(extension))  # setuptools keeps notes of its own on the original
        everything, self.extensions = self.extensions, wanted
        super().build_extensions()
        self.extensions = everything

    def build_extension(self, extension):
        super().build_extension(extension)
        if self.in_checkout:  # at once, so that another module's failure does not waste this one
            shutil.copy(self.get_ext_fullpath(extension.name), self.module_of(extension))
            FINGERPRINTS.mkdir(parents=True, exist_ok=True)
            self.record_of(extension).write_text(self.fingerprint(extension))

    def copy_extensions_to_source(self):
        """`build_extension` has done that."""

    def compiles(self, *flags):
        """CFLAGS are left out, so that bad ones fail the build and do not pass for no compiler."""
        if self.compiler.compiler_type != "unix":  # the modules use POSIX calls
            return False
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "empty.c")
            source.write_text("int main(void) { return 0; }\n")
            command = [*self.compiler.linker_exe, *flags, "-c", source, "-o", source.with_suffix(".o")]
            try:
                return subprocess.run(command, capture_output=True).returncode == 0
            except OSError:
                return False

    def read_inputs(self, extension):
        tools = f"{Cython.__version__} {self.compiler.compiler_so} {self.compiler.linker_so}".encode()
        return [tools, *sorted(path.read_bytes() for path in [Path("setup.py"), *inputs_of(extension)])]

    def module_of(self, extension):
        return Path(self.get_ext_filename(extension.name))

    def record_of(self, extension):
        return FINGERPRINTS / ".".join(self.module_of(extension).with_suffix("").parts)

    def fingerprint(self, extension):
        parts = [*self.inputs[extension.name], self.module_of(extension).read_bytes()]
        return hashlib.sha256(b"\0".join(parts)).hexdigest()

    def is_current(self, extension):
        try:
            return self.record_of(extension).read_text() == self.fingerprint(extension)
        except FileNotFoundError:
            return False

    def remove_modules_but(self, current):
        """Or a failed build, or a renamed source, would leave an old module in use."""
        this_python = self.get_ext_filename("*")
        for module in set(ENGINE.rglob(this_python)) - set(map(self.module_of, current)):
            module.unlink()


if __name__ == "__main__":
    sources = sorted(ENGINE.rglob("*.pyx"))
    if sys.platform == "win32":  # no error, since OrderBook works there in Python
        print("On Windows shardbook has only OrderBook, in Python. For the rest, use WSL.", file=sys.stderr)
        sources = []
    setup(
        ext_modules=[
            Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=FLAGS)
            for path in sources
        ],
        cmdclass={"build_ext": BuildModules},
    )
