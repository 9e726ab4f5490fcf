# Sourced by the checks that build the engine in another way. It leaves them in a scratch folder.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset PYTHONPATH
python=$checkout/.venv/bin/python
make --silent -C "$checkout" build .venv/extra-test

fail() { echo "$(basename "$0"): $1" >&2; exit 1; }

needs_packages() {
    local as_root states
    states=$(dpkg-query --show --showformat '${db:Status-Status}\n' "$@" 2>&1 | sort -u) || true
    [ "$states" != installed ] || return 0
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update -qq
    $as_root apt-get install -qq --yes --no-install-recommends "$@" >/dev/null
}

# Compiles a copy of the checkout in source/, as CC and CFLAGS say. Cython's C stays in objects/.
build_copy() {
    mkdir source
    tar -C "$checkout" -c --exclude '*.so' engine runner setup.py pyproject.toml README.md | tar -C source -x
    (cd source && "$python" setup.py build_ext --inplace --build-temp "$scratch/objects") >build.log 2>&1 ||
        { cat build.log; fail "the build failed"; }
}

# A name for a build, the folder that holds its engine/, and the command of a Python that can run it.
agrees_with_checkout() {
    local name=$1 folder=$2
    shift 2
    "$python" "$checkout/.ci/inputs.py" inputs
    {
        "$python" "$checkout/.ci/fingerprints.py" "$checkout" inputs >expected.txt &&
            "$@" "$checkout/.ci/fingerprints.py" "$folder" inputs >found.txt
    } 2>runs.log || { cat runs.log; fail "$name: a run failed"; }
    diff expected.txt found.txt || fail "$name differs from the checkout's build"
    echo "$name: agrees with the checkout's build in $(wc -l <found.txt) runs"
}
